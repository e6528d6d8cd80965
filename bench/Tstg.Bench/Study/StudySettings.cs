using System.Globalization;

namespace Tstg.Bench.Study;

/// <summary>A study's command line. Method, kind and d select among the seeds; they never change a seed's problem.</summary>
internal sealed record StudySettings(
    Subject Subject, int Last, double Limit, int First = 0, string? Method = null, string? Kind = null, int? Dimension = null,
    int Jobs = 2, bool Verbose = false)
{
    public string Usage =>
        $"'{Subject.Name}' takes seeds=N or seeds=FIRST..LAST, d=N, limit=SECONDS, jobs=N, verbose,\n"
        + $"method={string.Join('|', Subject.Contenders.Select(contender => contender.Name))} and\n"
        + $"kind={string.Join('|', Subject.Kinds.Select(kind => kind.Name))}.";

    public IEnumerable<Lot> Lots => Enumerable.Range(First, Last - First + 1).Select(seed => Lot.Draw(Subject, seed)).Where(lot =>
        (Method ?? lot.Contender.Name) == lot.Contender.Name && (Kind ?? lot.Kind.Name) == lot.Kind.Name
        && (Dimension ?? lot.Dimension) == lot.Dimension);

    /// <summary>These settings with one more, or null if it is not understood.</summary>
    public StudySettings? With(string setting) => setting.Split(["=", ".."], StringSplitOptions.None) switch
    {
        ["verbose"] => this with { Verbose = true },
        ["seeds", var one] when Whole(one) is int seed => this with { First = seed, Last = seed },
        ["seeds", var a, var b] when Whole(a) is int first && Whole(b) is int last && first <= last =>
            this with { First = first, Last = last },
        ["method", var name] when Subject.Contenders.Any(contender => contender.Name == name) => this with { Method = name },
        ["kind", var name] when Subject.Kinds.Any(kind => kind.Name == name) => this with { Kind = name },
        ["d", var text] when Whole(text) is int d and > 0 => this with { Dimension = d },
        ["jobs", var text] when Whole(text) is int jobs and > 0 => this with { Jobs = jobs },
        ["limit", var text] when double.TryParse(text, CultureInfo.InvariantCulture, out double limit)
            && limit is > 0 and < 1e6 => this with { Limit = limit },
        _ => null,
    };

    private static int? Whole(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : null;
}
