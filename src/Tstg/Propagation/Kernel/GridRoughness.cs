using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation.Slicing;

namespace Tstg.Propagation.Kernel;

/// <summary>The part of the potential that a grid does not resolve along one axis, tabulated at its points.</summary>
internal sealed class GridRoughness
{
    private const int Batch = Scouts.Count;

    // The stencils are laid at this many offsets within a cell, so that a feature far narrower than the cell is still hit.
    private const int OffsetsOnLine = 4;

    private readonly Band[] _grid;
    private readonly int _axis;
    private readonly double[] _squares;

    [MethodImpl(Numerics.Lanes.Hot)]
    public GridRoughness(Potential potential, Band[] grid, int axis, double refinement)
    {
        (_grid, _axis, _squares) = (grid, axis, new double[Patch.Size(grid)]);
        var roughness = new PotentialRoughness(potential);
        int offsets = grid.Length == 1 ? OffsetsOnLine : 2;
        Span<double> points = stackalloc double[grid.Length * Batch], squares = stackalloc double[Batch],
            x = stackalloc double[grid.Length];
        for (int first = 0; first < offsets * _squares.Length; first += Batch)
        {
            int count = Math.Min(Batch, (offsets * _squares.Length) - first);
            for (int n = 0; n < count; n++)
            {
                Patch.Point(grid, (first + n) / offsets, x);
                x[axis] += ((((n % offsets) + 0.5) / offsets) - 0.5) * grid[axis].Spacing;
                for (int j = 0; j < grid.Length; j++)
                {
                    points[(j * Batch) + n] = x[j];
                }
            }

            roughness.Squares(points, axis, grid[axis].Spacing / refinement, 0.5, squares);
            for (int n = 0; n < count; n++)
            {
                _squares[(first + n) / offsets] += squares[n] / offsets;
            }
        }
    }

    [MethodImpl(Numerics.Lanes.Hot)]
    public (double Rate, int Worst) Under(Patch state)
    {
        var (sum, largest, worst) = (0.0, 0.0, 0);
        double[] re = state.Values.Re, im = state.Values.Im;
        for (int i = 0; i < _squares.Length; i++)
        {
            double term = _squares[i] * ((re[i] * re[i]) + (im[i] * im[i]));
            (sum, largest, worst) = term > largest ? (sum + term, term, i) : (sum + term, largest, worst);
        }

        return (Math.Sqrt(state.Cell * sum), worst);
    }

    public Rough Locate(Patch state)
    {
        var (rate, worst) = Under(state);
        var x = new double[_grid.Length];
        Patch.Point(_grid, worst, x);
        return new(rate, x, _axis, _grid[_axis].Spacing);
    }
}
