using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.TensorTrains;

namespace Tstg.States;

/// <summary>A wave function as a train on grids. The values are its envelope times the root of the cell's volume.</summary>
/// <param name="Axes">The grids.</param>
/// <param name="Train">The values.</param>
/// <param name="Error">The estimated L² distance to the function that it stands for.</param>
internal sealed record WaveTrain(Band[] Axes, Train Train, double Error)
{
    // The factor between the accuracies of two approximations, of which the finer then tells the error of the coarser.
    private const double Tightening = 0.03;

    // Dense samples are factorised along each axis, at a cost cubic in its points.
    private const int MostPoints = 2048;

    /// <summary>A given state on grids of its own, to about this accuracy.</summary>
    public static WaveTrain Of(WaveFunction wave, double accuracy, int maxRank)
    {
        if (wave is SampledWaveFunction samples)
        {
            return Sampled(samples, accuracy);
        }

        PhaseBox box = wave.Extent(WaveFunction.FullLevel);
        Band[] axes = [.. box.Position.Zip(box.Momentum, (q, p) => Band.Covering(q, p))];
        if (wave is GaussianPacket packet)
        {
            return Packet(packet, axes, accuracy, maxRank);
        }

        var terms = ((Superposition)wave).Terms;
        accuracy /= terms.Sum(term => 1 + term.Amplitude.Magnitude);
        return terms.Select(term => Of(term.Packet, accuracy, maxRank).On(axes).Scale(term.Amplitude))
            .Aggregate((a, b) => Rounded(axes, a.Train.Plus(b.Train), a.Error + b.Error, accuracy));
    }

    /// <summary>The matrix that takes rows on one grid to their part that another grid can hold.</summary>
    public static Block Projection(Band from, Band to) => from.Projection(to, 0, to.Points).Transposed()
        .ScaleRows([.. Enumerable.Repeat(Math.Sqrt(to.Spacing / from.Spacing), from.Points)]);

    /// <summary>The part of the function that other grids can hold.</summary>
    public WaveTrain On(Band[] axes) =>
        new(axes, Train.Map((basis, j) => axes[j] == Axes[j] ? basis : basis.Times(Projection(Axes[j], axes[j]))), Error);

    private static WaveTrain Rounded(Band[] axes, Train train, double error, double accuracy)
    {
        SchmidtTrain rounded = train.Round(Math.Max(accuracy / Math.Sqrt(2 * axes.Length), Rounding.PerSweep));
        return new(axes, rounded.Train, error + rounded.Dropped);
    }

    // Samples are often far finer or wider than the state, so they first move to the grids that it needs.
    private static WaveTrain Sampled(SampledWaveFunction samples, double accuracy)
    {
        Patch patch = samples.Patch;
        PhaseBox box = samples.Extent(Tightening * accuracy);
        Band[] axes = [.. patch.Axes.Select((axis, j) =>
            Band.Covering(box.Position[j], box.Momentum[j]) is var tight && 2 * tight.Points < axis.Points ? tight : axis)];
        if (axes.Max(axis => axis.Points) > MostPoints)
        {
            throw new InsufficientMemoryException($"A sampled state needs over {MostPoints} points on an axis.");
        }

        double error = 0;
        if (!axes.SequenceEqual(patch.Axes))
        {
            patch = patch.Project(axes);
            error = Blas.Distance(patch.Project(samples.Patch.Axes).Values, samples.Patch.Values)
                * Math.Sqrt(samples.Patch.Cell);
        }

        Train train = Train.FromDense(patch.Values, [.. axes.Select(axis => axis.Points)]);
        return Rounded(axes, train.Scale(Math.Sqrt(patch.Cell)), error, accuracy);
    }

    // A correlated packet is cross-approximated ever more finely, on fresh points, until two results agree.
    private static WaveTrain Packet(GaussianPacket packet, Band[] axes, double accuracy, int maxRank)
    {
        var fibres = new PacketFibres(packet, axes);
        if (fibres.IsProduct)
        {
            return new(axes, fibres.Product(), 0);
        }

        double[][] weights = [.. axes.Select(axis => Train.Ones(axis.Points).Re)];
        WaveTrain? before = null;
        for (double threshold = accuracy; ; threshold *= Tightening)
        {
            WaveTrain now = Rounded(axes, Cross.Approximate(fibres.At, weights, threshold, 2 * maxRank), 0, accuracy / 4);
            double change = before?.Train.Distance(now.Train) ?? double.PositiveInfinity;
            if (change <= accuracy || (before is not null && threshold < Rounding.PerSweep))
            {
                return now with { Error = now.Error + change };
            }

            before = now;
        }
    }

    private WaveTrain Scale(Complex factor) => new(Axes, Train.Scale(factor), factor.Magnitude * Error);
}
