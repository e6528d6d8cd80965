using Tstg.Bench;

Dictionary<string, Action> benchmarks = new()
{
    ["engines"] = Engines.Run,
    ["automatic"] = Automatic.Run,
    ["epsilon"] = SmallEpsilon.Run,
    ["scaling"] = Scaling.Run,
    ["peak"] = Peak.Run,
    ["trains"] = Trains.Run,
    ["study"] = ErrorStudy.Run,
};

if (!args.All(benchmarks.ContainsKey))
{
    Console.Error.WriteLine($"Name any of these benchmarks, or none for all: {string.Join(", ", benchmarks.Keys)}.");
    return 2;
}

Directory.CreateDirectory(Timing.Scratch);
foreach (string name in args.Length > 0 ? args : [.. benchmarks.Keys])
{
    Console.WriteLine($"\n## {name}");
    benchmarks[name]();
}

return 0;
