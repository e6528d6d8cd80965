namespace Tstg.Bench.Study;

/// <summary>What one study is about. All studies share the tolerances, the probes, the judge and the tables.</summary>
/// <param name="Name">Its name on the command line, and that of its log.</param>
/// <param name="Contenders">The methods under test.</param>
/// <param name="Kinds">The potentials.</param>
/// <param name="Draw">A problem for a lot and a tolerance.</param>
/// <param name="Solve">Its reference for that tolerance, or null if that is too costly.</param>
internal sealed record Subject(
    string Name, Contender[] Contenders, Kind[] Kinds, Func<Lot, Dice, double, Setup> Draw, Func<Setup, double, Truth?> Solve)
{
    public static readonly Subject Smooth =
        new("study", Contender.All, Kind.All, Generator.DrawSetup, (setup, tolerance) => Reference.Solve(setup, tolerance));
}
