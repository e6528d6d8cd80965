using System.Numerics;
using Tstg.Grids;
using Tstg.Levels.Products;
using Tstg.Levels.Survey;
using Tstg.Numerics;

namespace Tstg.Levels.Starts;

/// <summary>
/// Puts a profile of two or three coordinates on a grid, with its carrier divided out. Axes are refined until their highest
/// modes and the formulas' detail are negligible.
/// </summary>
internal static class GridShaper
{
    private const int FirstPoints = 24, MostPoints = 1024, MostValues = 1 << 21;
    private const double Finer = 1.3;

    // What is cut off is at most this many times the highest modes, even if they fall as slowly as those of a step.
    private const double CutOverTail = 4;

    public static Shaped Shape(Profile profile, Interval[] box, Space space, double[] waveNumbers, double accuracy)
    {
        GridAxis[] axes = [.. box.Select((range, j) => new GridAxis(range, range.Length / FirstPoints, space.IsPeriodic[j]))];
        double[] carriers = [.. waveNumbers.Select((k, j) =>
            space.IsPeriodic[j] ? Ring.Of(box[j], 1, k).Carrier : GridForm.Walls(axes, space, j) == Interval.Everything ? k : 0)];
        while (true)
        {
            RealMatrix rows = Sample(profile, axes, carriers);
            double norm = rows.Reshape(1).Norm(0), cell = axes.Aggregate(1.0, (volume, axis) => volume * axis.Spacing);
            GridCell[] cells = [.. GridForm.Cells(rows.Reshape(1), axes)];
            double[] errors = [.. axes.Select((axis, j) => (CutOverTail * GridForm.Tail(GridForm.Spectrum(rows, axes, j)))
                + Math.Sqrt(cells.Sum(part => Missed(profile, part, j, cell))))];
            GridAxis[] next =
                [.. axes.Select((axis, j) => errors[j] < accuracy * norm / axes.Length ? axis : axis.Grown(axis.Range, Finer))];
            if (next.SequenceEqual(axes) || GridForm.Size(next) > MostValues || next.Any(axis => axis.Points > MostPoints))
            {
                return new(norm, errors.Sum(), profile.Gain(GridForm.Nodes(axes)), (factor, noise) =>
                {
                    RealMatrix scaled = rows.Copy();
                    RealMatrix.Scale(factor, scaled.Data);
                    return GridForm.ToState(scaled, axes, space, carriers, noise);
                });
            }

            axes = next;
        }
    }

    /// <summary>The squared norm of the detail in a cell that the points cannot see.</summary>
    private static double Missed(Profile profile, GridCell part, int axis, double cell)
    {
        double volume = part.Box.Aggregate(1.0, (all, range) => all * range.Length), height = Math.Sqrt(part.Weights[0] / cell);
        double detail = profile.Detail(
            part.Box, height, term => term.DetailBeyond(part.Box, axis, GridCell.Aliased(part.Spacings[axis].Spacing)));
        return double.IsFinite(detail) ? detail * detail * volume : part.Weights[0];
    }

    /// <summary>The real and the imaginary part of the envelope.</summary>
    private static RealMatrix Sample(Profile profile, GridAxis[] axes, double[] carriers)
    {
        Complex[] values = profile.Sample(GridForm.Nodes(axes));
        for (int j = 0; j < axes.Length; j++)
        {
            Complex[] turns =
                Array.ConvertAll(axes[j].Nodes, x => Complex.FromPolarCoordinates(Math.Sqrt(axes[j].Spacing), -carriers[j] * x));
            for (int i = 0, stride = GridForm.Stride(axes, j); i < values.Length; i++)
            {
                values[i] *= turns[i / stride % turns.Length];
            }
        }

        return RealMatrix.Create(2, values.Length, (part, i) => part == 0 ? values[i].Real : values[i].Imaginary);
    }
}
