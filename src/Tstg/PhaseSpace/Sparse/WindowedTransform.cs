using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>
/// The analysis along one axis of one patch, √w⟨g_qp|f⟩ = Phases[q, p] · Σₘ Waves[p, m] · Window(q)[m] · envelope[Start(q) + m],
/// for the momenta within the patch's band. Indices count from the first position and momentum.
/// </summary>
internal sealed class WindowedTransform
{
    private readonly Arena _arena = new();
    private double[] _windows = [];
    private int[] _starts = [];

    public int FirstPosition { get; private set; }

    public int Positions { get; private set; }

    public int FirstMomentum { get; private set; }

    public int Momenta { get; private set; }

    /// <summary>The lowest and the highest momentum within the band. Those beyond them only fill up runs, and give zero.</summary>
    public (int Low, int High) Edges { get; private set; }

    public int WindowLength { get; private set; }

    /// <summary>Σₚ |√w⟨g_qp|f⟩|² over Σₘ |window · envelope|², by Parseval's identity.</summary>
    public double Gain { get; private set; }

    /// <summary>Momenta by window points, or the transpose.</summary>
    public Block Waves { get; private set; }

    public Block Phases { get; private set; }

    public int Start(int position) => _starts[position];

    public ReadOnlySpan<double> Window(int position) => _windows.AsSpan(position * WindowLength, WindowLength);

    /// <summary>Finds the ranges. A run length above zero marks the last axis.</summary>
    public void Measure(Band band, FrameAxis axis, double depth, int runLength)
    {
        double radius = axis.Radius(depth);
        (FirstPosition, Positions) = axis.Position.Within(band.Position.Widen(radius));
        var (first, count) = axis.Momentum.Within(band.Momentum);
        FirstMomentum = runLength > 0 ? Coefficients.RunStart(first, runLength) : first;
        Edges = (first - FirstMomentum, first - FirstMomentum + count - 1);
        Momenta = runLength > 0 ? Coefficients.RunStart(Edges.High + runLength, runLength) : count;
        int lanes = Math.Max(runLength, 1);
        WindowLength = (int)Math.Min(band.Points, Math.Ceiling(((2 * radius / band.Spacing) + 1) / lanes) * lanes);
        Gain = 2 * Math.PI / (band.Spacing * axis.Momentum.Spacing);
    }

    [MethodImpl(Lanes.Hot)]
    public void Tabulate(Band band, FrameAxis axis, bool transposed)
    {
        _arena.Reset();
        Growth.Reserve(ref _windows, (long)Positions * WindowLength);
        Growth.Reserve(ref _starts, Positions);
        Block waves = Waves = transposed ? _arena.Take(WindowLength, Momenta) : _arena.Take(Momenta, WindowLength);
        Block phases = Phases = _arena.Take(Positions, Momenta);
        waves.Clear();

        // Phases count from the middle of the window, where the recurrences start and the weight lies.
        int middle = WindowLength / 2;
        double scale = band.Spacing * Math.Sqrt(axis.Weight), lowest = axis.Momentum[FirstMomentum] - band.Carrier;
        for (int p = Edges.Low; p <= Edges.High; p++)
        {
            Complex step = Complex.FromPolarCoordinates(1, -(lowest + (p * axis.Momentum.Spacing)) * band.Spacing), wave = 1;
            for (int m = 0; m <= middle; m++, wave *= step)
            {
                int below = middle - m, above = Math.Min(middle + m, WindowLength - 1);
                waves[transposed ? below : p, transposed ? p : below] = Complex.Conjugate(wave);
                if (above == middle + m)
                {
                    waves[transposed ? above : p, transposed ? p : above] = wave;
                }
            }
        }

        for (int q = 0; q < Positions; q++)
        {
            double centre = axis.Position[FirstPosition + q] - band.Origin;
            int start = _starts[q] = Math.Clamp((int)Math.Ceiling((centre / band.Spacing) - (WindowLength / 2.0)), 0, band.Points - WindowLength);
            Span<double> window = _windows.AsSpan(q * WindowLength, WindowLength);
            axis.Window((start * band.Spacing) - centre, band.Spacing, window);
            for (int m = 0; m < window.Length; m++)
            {
                window[m] *= scale;
            }

            double offset = ((start + middle) * band.Spacing) - centre;
            Complex carrier = Complex.FromPolarCoordinates(1, band.Carrier * centre), phase = 0;
            Complex step = Complex.FromPolarCoordinates(1, -axis.Momentum.Spacing * offset);
            for (int p = 0; p < Momenta; p++, phase *= step)
            {
                // The recurrence is restarted before its rounding can build up.
                phase = p % 16 > 0 ? phase : carrier * Complex.FromPolarCoordinates(1, -(lowest + (p * axis.Momentum.Spacing)) * offset);
                phases[q, p] = phase;
            }
        }
    }
}
