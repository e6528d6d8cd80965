using Tstg.Grids;
using Tstg.Numerics;
using Tstg.TensorTrains;

namespace Tstg.Propagation.Trains;

/// <summary>Everything on which the rest of a run depends.</summary>
/// <param name="State">The wave function.</param>
/// <param name="Lines">Each coordinate's grid and kernels.</param>
/// <param name="Coupling">The coupling on those grids.</param>
/// <param name="Pace">The order and the length of the legs.</param>
/// <param name="Error">The error so far.</param>
/// <param name="Steps">The steps of the splitting so far.</param>
internal sealed record TrainRun(SchmidtTrain State, Line[] Lines, Coupling Coupling, Pace Pace, ErrorEstimate Error, long Steps)
{
    public Band[] Axes => Array.ConvertAll(Lines, line => line.Axis);

    /// <summary>Takes up what <see cref="Write"/> wrote. Kernels and the coupling are built again, to the same bits.</summary>
    public static TrainRun Read(
        IReadOnlyDictionary<string, double[]> arrays, SplitPotential split, Func<Band[], double[][], double, Coupling> couple)
    {
        int d = split.Cuts.Length;
        double[] head = arrays["train"];
        ArgumentOutOfRangeException.ThrowIfNotEqual(head[0], d);
        var lines = new Line[d];
        var state = new SchmidtTrain(new(new Core[d], new Block[d]), Each("bond"), Each("modes"), 0);
        for (int j = 0; j < d; j++)
        {
            double[] line = arrays[$"line{j}"];
            int left = state.Bonds[j].Length, size = state.Modes[j].Length, right = state.Bonds[(j + 1) % d].Length;
            lines[j] = new(split.Cuts[j], Band.FromArray(line), line[4]);
            state.Train.Cores[j] = new(Unpack(arrays[$"core{j}"], left * size, right), left, size, right);
            state.Train.Bases[j] = Unpack(arrays[$"basis{j}"], size, lines[j].Axis.Points);
        }

        Coupling coupling = couple(Array.ConvertAll(lines, line => line.Axis), Each("visited"), head[1]);
        return new(state, lines, coupling, new((int)head[2], head[3], (int)head[4]), ErrorEstimate.FromArray(arrays["error"]),
            (long)head[5]);

        double[][] Each(string name) => [.. Enumerable.Range(0, d).Select(j => arrays[$"{name}{j}"])];
    }

    public void Write(IDictionary<string, double[]> arrays)
    {
        arrays["train"] = [Lines.Length, Coupling.Accuracy, Pace.Order, Pace.Leg, Pace.Patience, Steps];
        arrays["error"] = Error.ToArray();
        for (int j = 0; j < Lines.Length; j++)
        {
            arrays[$"line{j}"] = [.. Lines[j].Axis.ToArray(), Lines[j].Slice];
            (arrays[$"core{j}"], arrays[$"basis{j}"]) = (Pack(State.Train.Cores[j].Values), Pack(State.Train.Bases[j]));
            (arrays[$"bond{j}"], arrays[$"modes{j}"], arrays[$"visited{j}"]) =
                (State.Bonds[j], State.Modes[j], Coupling.Visited[j]);
        }
    }

    private static double[] Pack(Block block)
    {
        Block copy = block.Copy();
        return [.. copy.Re, .. copy.Im];
    }

    private static Block Unpack(double[] parts, int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(parts.Length, 2L * rows * columns);
        return new(parts[..(rows * columns)], parts[(rows * columns)..], 0, rows, columns, columns);
    }
}
