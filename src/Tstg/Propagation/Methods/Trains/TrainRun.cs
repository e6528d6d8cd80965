using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Checkpoints;
using Tstg.TensorTrains;

namespace Tstg.Propagation.Methods.Trains;

/// <summary>A train with the grids, kernels and coupling that belong to it.</summary>
/// <param name="State">The wave function.</param>
/// <param name="Lines">Each coordinate's grid and kernels.</param>
/// <param name="Coupling">The coupling on those grids.</param>
internal sealed record TrainRun(SchmidtTrain State, Line[] Lines, Coupling Coupling)
{
    public Band[] Axes => Array.ConvertAll(Lines, line => line.Axis);

    /// <summary>Takes up what <see cref="Write"/> wrote. Kernels and the coupling are built again, to the same bits.</summary>
    public static TrainRun Read(Fields fields, SplitPotential split, Func<Band[], double[][], double, Coupling> couple)
    {
        Band[] axes = fields.Axes("grid");
        int d = split.Cuts.Length;
        ArgumentOutOfRangeException.ThrowIfNotEqual(axes.Length, d);
        var state = new SchmidtTrain(new(new Core[d], new Block[d]), Each("bond"), Each("modes"), 0);
        for (int j = 0; j < d; j++)
        {
            int left = state.Bonds[j].Length, size = state.Modes[j].Length, right = state.Bonds[(j + 1) % d].Length;
            state.Train.Cores[j] = new(fields.Block($"core{j}", left * size, right), left, size, right);
            state.Train.Bases[j] = fields.Block($"basis{j}", size, axes[j].Points);
        }

        double[] slices = fields.Numbers("line.slices"), widths = fields.Has("line.widths")
            ? fields.Numbers("line.widths")
            : new double[d];
        Line[] lines = [.. axes.Select((axis, j) => new Line(split.Cuts[j], axis, slices[j], widths[j]))];
        return new(state, lines, couple(axes, Each("visited"), fields["coupling.accuracy"]));

        double[][] Each(string name) => [.. Enumerable.Range(0, d).Select(j => fields.Numbers($"{name}{j}"))];
    }

    public void Write(Fields fields)
    {
        fields["coupling.accuracy"] = Coupling.Accuracy;
        fields.Put("grid", Axes);
        fields.Put("line.slices", Lines.Select(line => line.Slice));
        fields.Put("line.widths", Lines.Select(line => line.LeastWidth));
        for (int j = 0; j < Lines.Length; j++)
        {
            fields.Put($"core{j}", State.Train.Cores[j].Values);
            fields.Put($"basis{j}", State.Train.Bases[j]);
            fields.Put($"bond{j}", State.Bonds[j]);
            fields.Put($"modes{j}", State.Modes[j]);
            fields.Put($"visited{j}", Coupling.Visited[j]);
        }
    }
}
