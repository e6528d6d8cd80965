using Tstg.Propagation;

namespace Tstg.Bench.Study;

/// <summary>A method under test. To add one, add a row to <see cref="All"/>.</summary>
/// <param name="Name">Its name in the tables and on the command line.</param>
/// <param name="Method">The method, without a tolerance.</param>
/// <param name="Toml">The lines that choose it in a problem file.</param>
/// <param name="Loads">What it is asked to do in 1, 2, … coordinates.</param>
internal sealed record Contender(string Name, Method Method, string Toml, Load[] Loads)
{
    public static readonly Contender[] All =
    [
        new("auto", new AutomaticMethod(), "name = \"auto\"",
            [new(10, 1e-9, 8, 300), new(4, 1e-7, 1.5, 100), new(1, 1e-4, 0.4, 30)]),
        new("elements", new ElementsMethod(), "name = \"elements\"", [new(15, 1e-9, 8, 300)]),
        new("tstg", new TstgMethod(), "name = \"tstg\"",
            [new(24, 1e-9, 8, 300), new(4, 1e-5, 0.6, 100), new(0.5, 1e-2, 0.1, 30)]),
        new("adaptive", new TstgMethod { Engine = TstgEngine.Adaptive }, "name = \"tstg\"\nengine = \"adaptive\"",
            [new(18, 1e-9, 3, 300), new(4, 1e-5, 0.6, 100), new(0.5, 1e-2, 0.1, 30)]),
        new("split-operator", new SplitOperatorMethod(), "name = \"split-operator\"",
            [new(19, 1e-9, 8, 300), new(5, 1e-8, 1.5, 100), new(2, 1e-4, 0.4, 30)]),
        new("tensor-train", new TensorTrainMethod(), "name = \"tensor-train\"",
            [new(14, 1e-7, 2, 30), new(4, 1e-4, 1, 10), new(2, 1e-4, 0.5, 5), new(3, 1e-3, 0.4, 5)]),
    ];

    /// <summary>One of <see cref="All"/> with other loads.</summary>
    public static Contender Loaded(string name, params Load[] loads) =>
        All.Single(contender => contender.Name == name) with { Loads = loads };
}

/// <summary>What keeps a method's typical run to a fraction of a second.</summary>
/// <param name="Share">How often it is drawn.</param>
/// <param name="Tightest">The lowest tolerance.</param>
/// <param name="Longest">The latest end, in periods over 2π.</param>
/// <param name="Largest">The largest size of a smooth well, in widths of its ground state.</param>
internal sealed record Load(double Share, double Tightest, double Longest, double Largest);
