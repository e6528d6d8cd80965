using System.Diagnostics;
using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Potentials;

namespace Tstg.Bench;

/// <summary>The arithmetic rate of the two main kernels on one core, beside that of independent multiply-adds.</summary>
internal readonly unsafe struct Peak : IVectorLoop
{
    // Per point of one Gaussian: two complex products, the weight, two additions for U, and the sum.
    private const int FlopsPerPoint = 22;

    public static void Run()
    {
        Peak kernel = default;
        Lanes.Run(ref kernel);
    }

    void IVectorLoop.Run<T>()
    {
        const int Rounds = 20_000_000, Size = 192;
        double peak = 20.0 * T.Count * Rounds / Seconds(() => MultiplyAdds<T>(Rounds));
        Block a = Block.Identity(Size), b = Block.Identity(Size), c = new(Size, Size);
        Table.Head("Kernel", "GFlop/s", "Share of the peak");
        foreach (var (name, rate) in new[]
        {
            ($"Multiply-adds on {64 * T.Count} bits", peak),
            ("Sum of Gaussians in two coordinates", RasterRate<T>()),
            ("Complex matrix product", 8 * Math.Pow(Size, 3) / Seconds(() => Gemm.Accumulate(a, b, c))),
        })
        {
            Table.Row(name, $"{rate / 1e9:F1}", $"{100 * rate / peak:F0} %");
        }
    }

    private static double Seconds(Action work) => Timing.Fastest(
        () =>
        {
            var clock = Stopwatch.StartNew();
            work();
            return clock.Elapsed.TotalSeconds;
        },
        seconds => seconds);

    [MethodImpl(Lanes.Hot)]
    private static double MultiplyAdds<T>(int rounds)
        where T : unmanaged, ILanes<T>
    {
        T x = T.All(1e-9 * rounds), y = T.All(rounds);
        T a = T.All(1), b = T.All(2), c = T.All(3), d = T.All(4), e = T.All(5);
        T f = T.All(6), g = T.All(7), h = T.All(8), i = T.All(9), j = x;
        for (int n = 0; n < rounds; n++)
        {
            (a, b, c, d, e) = (T.MulAdd(a, x, y), T.MulAdd(b, x, y), T.MulAdd(c, x, y), T.MulAdd(d, x, y), T.MulAdd(e, x, y));
            (f, g, h, i, j) = (T.MulAdd(f, x, y), T.MulAdd(g, x, y), T.MulAdd(h, x, y), T.MulAdd(i, x, y), T.MulAdd(j, x, y));
        }

        return T.Sum(a + b + c + d + e + f + g + h + i + j);
    }

    /// <summary>For a slice like the torsions'. Only the points count as work, not the set-up of a Gaussian or a row.</summary>
    private static double RasterRate<T>()
        where T : unmanaged, ILanes<T>
    {
        const double Loss = 2e-7;
        GaborLattice lattice = GaborLattice.Balanced([1.1, 1.1], redundancy: 11.3).Sparsest;
        var (live, moved) = (new Coefficients(lattice), new ThawedSum(2));
        Patch[] state = lattice.Oversample(new GaussianPacket([0, 0], [0, 0]).Patches(1e-10), 16);
        new SparseAnalysis(lattice, Workers.Serial).Run(state, lattice, Loss, live);
        Formula well = Formula.Parse("x^2/3 + y^2/1.5", ["x", "y"]);
        var motion = new ThawedMotion(
            well, GaussianKind.Classical, Cubature.DegreeFive(2), lattice.Shape, SplittingScheme.All[1]);
        var part = new SumTerm(0.5, 1, moved, 0.1, false, SumTerm.CutFor(Loss / 4, live));
        var groups = new Regrouping(2, Workers.Serial);
        groups.Arrange(live, part.Duration, part.Cut);
        new ThawedFlow(Workers.Serial, new(100, 100)).Run(live, groups, motion, part);

        Band[] grid = [.. Enumerable.Repeat(Band.Covering(new(-12, 12), new(-9.5, 9.5)), 2)];
        int size = Patch.Size(grid);
        Pinned sums = new(2 * T.Count * size), potential = new(size);
        potential.Span(0, size).Clear();
        int[] runs = [.. Enumerable.Range(0, moved.Runs).Where(run => !double.IsNaN(moved.Weight(run)))];
        long points = 0;
        foreach (int run in runs)
        {
            sums.Span(0, 2 * T.Count * size).Clear();
            Add([run]);
            points += Enumerable.Range(0, size).Count(point => sums.Span(2 * T.Count * point, T.Count).ContainsAnyExcept(0));
        }

        return (double)FlopsPerPoint * T.Count * points / Seconds(() => Add(runs));

        void Add(int[] some)
        {
            IndexBox whole = IndexBox.Covering(grid, [Interval.Everything, Interval.Everything]);
            var raster = new Raster<T>(grid, whole, 2 * T.Count, T.Count, potential.Start, false);
            foreach (int run in some)
            {
                raster.Add(moved, run, sums.Start);
            }
        }
    }
}
