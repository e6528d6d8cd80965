using System.Text.Json;
using Tstg.Cli.Input.Runs;
using Tstg.Cli.Input.Toml;
using Tstg.Cli.Input.Units;
using Tstg.Gaussians;
using Tstg.Grids;

namespace Tstg.Cli.Input;

/// <summary>Reads the states that a problem file only names: samples in a file, and the final state of an earlier run.</summary>
internal sealed class StoredStates(
    string problemFile, string[] coordinates, double epsilon, Quantities units, Attachments files, ChainReader chain,
    PsiGuard guard, Action<string> warn)
{
    private const double NoticeableNormDefect = 1e-3;

    /// <summary>The state as the run left it: its norm is part of what its error estimate covers.</summary>
    public WaveFunction Final(Entry state)
    {
        Entry named = state["run"]!;
        if (state.Members.FirstOrDefault(member => member.Key != "run").Value is { } other)
        {
            throw other.Key.Error(
                $"'{other.Path}' cannot be combined with '{named.Path}', which gives the whole state. Remove one.");
        }

        EarlierRun run = files.Take(state, chain);
        Job earlier = run.Job;
        if (earlier.Dimension != coordinates.Length)
        {
            throw named.Error($"names a run with {earlier.Dimension} coordinate(s), and this problem has {coordinates.Length}. "
                + "Give both the same coordinates.");
        }

        if (earlier.Epsilon != epsilon)
        {
            throw named.Error($"names a run with epsilon = {earlier.Epsilon}, and this problem has {epsilon}. "
                + "Give both the same epsilon; the masses may differ.");
        }

        if (!earlier.Coordinates.SequenceEqual(coordinates))
        {
            warn($"The run that '{named.Path}' names has other names for its coordinates. They were matched by their order.");
        }

        return run.Last.ToWaveFunction();
    }

    /// <summary>The samples, with unit norm.</summary>
    public SampledWaveFunction Sampled(Entry state)
    {
        Entry named = state.Only("file", "min", "max")["file"]!;
        RequireAxes(named, NpyReader.Peek(InputFile.Beside(problemFile, named.Text), named.Place));
        InputFile file = files.Take(state, ".npy", Limits.ArrayBytes);
        var (shape, values) = NpyReader.Read(file, named.Place);
        RequireAxes(named, shape);
        if (state["min"] is null && state["max"] is null && PsiOrigin.SummaryBeside(file.Path) is { } summary)
        {
            AdoptGrid(state, summary);
        }

        Axis[] grid = GridKeys.Axes(state, shape, units);
        double cell = grid.Aggregate(1.0, (volume, axis) => volume * axis.Spacing);
        double norm = Math.Sqrt(cell * values.Sum(value => value.Magnitude * value.Magnitude));
        if (!double.IsNormal(norm))
        {
            throw named.Error($"has the norm {norm}, so it cannot be normalised. Check the values in the file.");
        }

        SampledWaveFunction samples = new(grid, Array.ConvertAll(values, value => value / norm), epsilon);
        if (PsiOrigin.Of(file.Path, shape) is { } origin)
        {
            guard.Check(named, origin, values, samples.EdgeError + samples.ResolutionError);
        }

        if (Math.Abs(norm - 1) > NoticeableNormDefect)
        {
            warn($"'{file.Path}' has the norm {norm:G4} and was normalised. If it should be 1, check min, max and their unit.");
        }

        return samples;
    }

    private void RequireAxes(Entry named, int[]? shape)
    {
        if (shape is not null && shape.Length != coordinates.Length)
        {
            throw named.Error($"has {shape.Length} axes for {coordinates.Length} coordinate(s). "
                + "Save an array with an axis of at least 2 points for each.");
        }
    }

    /// <summary>Takes min and max from the summary of the run that wrote the file, without the axes of a cut.</summary>
    private static void AdoptGrid(Entry state, string summary)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(InputFile.Read(summary, Limits.ProblemBytes).Bytes);
            foreach (string end in (string[])["min", "max"])
            {
                JsonElement psi = document.RootElement.GetProperty("psi");
                List<Entry> numbers = [.. psi.GetProperty(end).EnumerateArray()
                    .Where((_, j) => psi.GetProperty("points")[j].GetInt32() > 1)
                    .Select(number => new Entry(state.PathOf(end), state.Key, state.Place, number.GetDouble()))];
                state.Members[end] = new(state.PathOf(end), state.Key, state.Place, numbers);
            }
        }
        catch (Exception fault) when (fault is not InputException)
        {
            throw state.Error($"needs min and max, which '{summary}' does not give. Add them.");
        }
    }
}
