using System.Numerics;

namespace Tstg.Grids;

/// <summary>Sampling whose memory stays bounded on long axes.</summary>
internal static class PatchSampling
{
    private const int LargestMatrix = 1 << 20;

    /// <summary><see cref="Patch.Sample"/>, with the first axis's interpolation matrix built a few rows at a time.</summary>
    public static Complex[] SampleInSlabs(this Patch patch, IReadOnlyList<double[]> nodes) =>
    [
        .. nodes[0].Chunk(Math.Max(1, LargestMatrix / patch.Axes[0].Points))
            .SelectMany(slab => patch.Sample([slab, .. nodes.Skip(1)]).ToArray()),
    ];
}
