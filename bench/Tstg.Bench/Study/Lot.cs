namespace Tstg.Bench.Study;

/// <summary>What a seed fixes before any reference is tried, so that redrawing keeps the mix of methods and kinds.</summary>
internal sealed record Lot(int Seed, Contender Contender, int Dimension, Kind Kind)
{
    public Load Load => Contender.Loads[Dimension - 1];

    public static Lot Draw(int seed)
    {
        // The complement keeps these numbers apart from the problem's.
        var dice = new Dice(~seed);
        (Contender Contender, int Dimension, double Share)[] slots =
            [.. Contender.All.SelectMany(contender => contender.Loads.Select((load, i) => (contender, i + 1, load.Share)))];
        var (chosen, d, _) = dice.Pick(slots, slot => slot.Share);
        return new(seed, chosen, d, dice.Pick(Kind.All, kind => kind.IsPlane && d != 2 ? 0 : kind.Weight));
    }
}
