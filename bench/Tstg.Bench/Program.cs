using Tstg.Bench;
using Tstg.Bench.Study;

StudySettings? settings = new();
bool sound = true;
Dictionary<string, Action> benchmarks = new()
{
    ["engines"] = Engines.Run,
    ["automatic"] = Automatic.Run,
    ["choice"] = Choice.Run,
    ["epsilon"] = SmallEpsilon.Run,
    ["scaling"] = Scaling.Run,
    ["peak"] = Peak.Run,
    ["stages"] = Stages.Run,
    ["trains"] = Trains.Run,
    ["study"] = () => sound = ErrorStudy.Run(settings!),
};

string[] names = [.. args.Where(benchmarks.ContainsKey)];
foreach (string setting in args.Except(names))
{
    settings = names.Contains("study") ? settings?.With(setting) : null;
}

if (settings is null)
{
    Console.Error.WriteLine($"Name any of these benchmarks, or none for all: {string.Join(", ", benchmarks.Keys)}.");
    Console.Error.WriteLine(StudySettings.Usage);
    return 2;
}

Directory.CreateDirectory(Timing.Scratch);
foreach (string name in names.Length > 0 ? names : [.. benchmarks.Keys])
{
    Console.WriteLine($"\n## {name}");
    benchmarks[name]();
}

return sound ? 0 : 1;
