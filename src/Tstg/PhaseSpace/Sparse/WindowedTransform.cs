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

    /// <summary>
    /// The lowest and the highest momentum within the band. Those beyond them only fill up runs, and give zero.
    /// </summary>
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
    public void Measure(Band band, LatticeAxis axis, double depth, int runLength)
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

    public void Tabulate(Band band, LatticeAxis axis, bool transposed)
    {
        // Rows are written in whole registers and in order, so each overruns only into the next or into the spare room.
        _arena.Reset();
        Growth.Reserve(ref _windows, ((long)Positions * WindowLength) + Lanes.Widest);
        Growth.Reserve(ref _starts, Positions);
        Waves = transposed ? Table(WindowLength, Momenta) : Table(Momenta, WindowLength);
        Phases = Table(Positions, Momenta);
        var tables = new TablesLoop(this, band, axis, transposed);
        Lanes.Run(ref tables);
    }

    private Block Table(int rows, int columns) => _arena.Take(1, checked(rows * columns) + Lanes.Widest).Reshape(rows, columns);

    /// <summary>Phases count from the middle of the window, where the weight lies.</summary>
    private readonly unsafe struct TablesLoop(WindowedTransform owner, Band band, LatticeAxis axis, bool transposed) : IVectorLoop
    {
        // A recurrence is restarted after this many steps, before its rounding can build up.
        private const int LongestRecurrence = 8;

        [MethodImpl(Lanes.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int length = owner.WindowLength, middle = length / 2;
            double lowest = axis.Momentum[owner.FirstMomentum] - band.Carrier, step = axis.Momentum.Spacing;
            Block waves = owner.Waves;
            for (int row = 0; row < waves.Rows; row++)
            {
                double factor = -band.Spacing * (transposed ? row - middle : lowest + (row * step));
                Spiral<T>(waves, row, 1, factor * (transposed ? lowest : -middle), factor * (transposed ? step : 1));
            }

            for (int p = 0; p < owner.Momenta; p++)
            {
                for (int m = 0; m < length && (p < owner.Edges.Low || p > owner.Edges.High); m++)
                {
                    waves[transposed ? m : p, transposed ? p : m] = 0;
                }
            }

            T scale = T.All(band.Spacing * Math.Sqrt(axis.Weight));
            for (int q = 0; q < owner.Positions; q++)
            {
                double centre = axis.Position[owner.FirstPosition + q] - band.Origin;
                int start = owner._starts[q] = Math.Clamp(
                    (int)Math.Ceiling((centre / band.Spacing) - (length / 2.0)), 0, band.Points - length);
                fixed (double* window = &owner._windows[q * length])
                {
                    for (int m = 0; m < length; m += T.Count)
                    {
                        T.Store(window + m,
                            scale * axis.Window(WideMath.Ramp<T>(((start + m) * band.Spacing) - centre, band.Spacing)));
                    }
                }

                double offset = ((start + middle) * band.Spacing) - centre;
                Spiral<T>(
                    owner.Phases, q, Complex.FromPolarCoordinates(1, band.Carrier * centre), -lowest * offset, -step * offset);
            }
        }

        /// <summary>Fills a row with factor·exp(i(first + n·step)).</summary>
        [MethodImpl(Lanes.Hot)]
        private static void Spiral<T>(in Block table, int row, Complex factor, double first, double step)
            where T : unmanaged, ILanes<T>
        {
            var (sin, cos) = T.SinCos(T.All(T.Count * step));
            Wide<T> turn = new(cos, sin), value = default;
            int at = table.Offset + (row * table.Stride);
            fixed (double* re = &table.Re[at], im = &table.Im[at])
            {
                for (int n = 0; n < table.Columns; n += T.Count, value *= turn)
                {
                    if (n % (LongestRecurrence * T.Count) == 0)
                    {
                        (sin, cos) = T.SinCos(WideMath.Ramp<T>(first + (n * step), step));
                        value = new Wide<T>(cos, sin) * new Wide<T>(T.All(factor.Real), T.All(factor.Imaginary));
                    }

                    T.Store(re + n, value.Re);
                    T.Store(im + n, value.Im);
                }
            }
        }
    }
}
