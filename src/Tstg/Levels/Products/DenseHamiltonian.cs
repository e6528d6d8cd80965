using System.Buffers;
using System.Runtime.CompilerServices;
using Tstg.Levels.Survey;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation.Model;

namespace Tstg.Levels.Products;

/// <summary>
/// H on a grid, less the floor of its well, and an approximate inverse: that of the sum of one operator for each axis, whose
/// potential is the least that V has at each of its points. Where V is far above that sum, the inverse is scaled down.
/// </summary>
internal sealed class DenseHamiltonian
{
    // Times the grid's kinetic energy. V is cut at this height, which rises with the grid and so shows in its comparison.
    private const double Highest = 30;

    // In units of the well's quantum: the height of V from which the scaling sets in, and the inverse's least shift.
    private const double Onset = 30, LeastShift = 1;

    private readonly GridAxis[] _axes;
    private readonly (int Row, int Column, double[] Values)[] _entries;
    private readonly RealMatrix[] _kinetic;
    private readonly (RealMatrix Forth, RealMatrix Back)[] _modes;
    private readonly double[] _heights = [0];
    private readonly double[] _damping;
    private readonly double _quantum;

    public DenseHamiltonian(LevelSearch search, Well well, GridAxis[] axes)
    {
        int size = (int)GridForm.Size(axes);
        double ceiling = Ceiling(axes.Select(axis => axis.Spacing));
        (_axes, _quantum, _kinetic) = (axes, well.Quantum, Array.ConvertAll(axes, axis => axis.Kinetic()));
        _entries = [.. search.Matrix.Entries.Select(entry =>
            (entry.Row, entry.Column, GridPotential.Tabulate(entry.Potential, GridForm.Nodes(axes))))];
        Floor = new double[size];
        Array.Fill(Floor, ceiling);
        foreach (var (row, column, values) in _entries)
        {
            for (int i = 0; i < size; i++)
            {
                Undefined = double.IsNaN(values[i]) ? [.. axes.Select((axis, j) => axis.Nodes[Index(i, j)])] : Undefined;
                values[i] = Math.Max(double.MinNumber(values[i] - (row == column ? well.Floor : 0), ceiling), -ceiling);
                Floor[i] = row == column ? Math.Min(Floor[i], values[i]) : Floor[i];
            }
        }

        double bottom = Floor.Min();
        double[] separable = [0];
        _modes = new (RealMatrix, RealMatrix)[axes.Length];
        for (int j = 0; j < axes.Length; j++)
        {
            double[] least = [.. Enumerable.Repeat(2 * ceiling, axes[j].Points)];
            for (int i = 0, stride = GridForm.Stride(axes, j); i < size; i++)
            {
                least[i / stride % least.Length] = Math.Min(least[i / stride % least.Length], Floor[i] - bottom);
            }

            RealMatrix line = _kinetic[j].Copy();
            for (int i = 0; i < least.Length; i++)
            {
                line[i, i] += least[i];
            }

            var (levels, vectors) = line.Eigen();
            _modes[j] = (vectors, vectors.Transposed());
            (_heights, separable) =
                (Sums(_heights, Array.ConvertAll(levels, level => level - levels[0])), Sums(separable, least));
        }

        _damping = new double[search.Matrix.Size * size];
        foreach (var (row, _, values) in _entries.Where(entry => entry.Row == entry.Column))
        {
            for (int i = 0; i < size; i++)
            {
                double onset = Onset * _quantum;
                _damping[(row * size) + i] = Math.Sqrt(Math.Min(1, (separable[i] + onset) / (values[i] - bottom + onset)));
            }
        }

        int Index(int i, int j) => i / GridForm.Stride(axes, j) % axes[j].Points;
    }

    /// <summary>The lowest surface at each point.</summary>
    public double[] Floor { get; }

    /// <summary>A point at which V is not defined, and counts as a wall.</summary>
    public double[]? Undefined { get; }

    /// <summary>The height at which V is cut on a grid with these spacings.</summary>
    public static double Ceiling(IEnumerable<double> spacings) =>
        Highest * spacings.Sum(h => Hamiltonian.Kinetic(Math.Pow(Math.PI / h, 2)));

    [MethodImpl(Lanes.Hot)]
    public void Multiply(RealMatrix source, RealMatrix target)
    {
        RealMatrix scratch = source with { Data = ArrayPool<double>.Shared.Rent(source.Columns), Offset = 0 };
        for (int j = 0; j < _axes.Length; j++)
        {
            RealGemm.Along(_kinetic[j], _kinetic[j], GridForm.Stride(_axes, j), source, j == 0 ? target : scratch);
            RealMatrix.Add(1, scratch.Row(0)[..(j == 0 ? 0 : source.Columns)], target.Row(0));
        }

        foreach (var (row, column, values) in _entries)
        {
            AddProduct(values, source.Row(0)[(column * values.Length)..], target.Row(0)[(row * values.Length)..]);
            if (row != column)
            {
                AddProduct(values, source.Row(0)[(row * values.Length)..], target.Row(0)[(column * values.Length)..]);
            }
        }

        ArrayPool<double>.Shared.Return(scratch.Data);
    }

    [MethodImpl(Lanes.Hot)]
    public void Precondition(RealMatrix row, double height)
    {
        double[] rented = ArrayPool<double>.Shared.Rent(row.Columns);
        RealMatrix now = row, next = row with { Data = rented, Offset = 0 };
        Damp(row.Row(0));
        for (int pass = 0; pass < 2; pass++)
        {
            for (int j = 0; j < _axes.Length; j++, (now, next) = (next, now))
            {
                var (forth, back) = _modes[j];
                RealGemm.Along(pass == 0 ? forth : back, pass == 0 ? back : forth, GridForm.Stride(_axes, j), now, next);
            }

            Span<double> values = now.Row(0);
            for (int i = 0, at = 0; i < values.Length && pass == 0; i++, at = at + 1 < _heights.Length ? at + 1 : 0)
            {
                values[i] /= _heights[at] + (height / 2) + (LeastShift * _quantum);
            }
        }

        Damp(row.Row(0));
        ArrayPool<double>.Shared.Return(rented);
    }

    private static double[] Sums(double[] slow, double[] fast) =>
        RealMatrix.Create(slow.Length, fast.Length, (i, j) => slow[i] + fast[j]).Data;

    [MethodImpl(Lanes.Hot)]
    private static void AddProduct(double[] factors, ReadOnlySpan<double> source, Span<double> target)
    {
        for (int i = 0; i < factors.Length; i++)
        {
            target[i] += factors[i] * source[i];
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Damp(Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] *= _damping[i];
        }
    }
}
