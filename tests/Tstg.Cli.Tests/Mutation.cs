using CsCheck;

namespace Tstg.Cli.Tests;

/// <summary>Seeded damage to valid input, which reaches deeper into a reader than random input does.</summary>
internal static class Mutation
{
    public static IEnumerable<T[]> Of<T>(T[] original, T[][] pieces, int count)
    {
        PCG random = new(1, 2024);
        for (int n = 0; n < count; n++)
        {
            List<T> items = [.. original];
            for (int edits = 1 + Below(3); edits > 0; edits--)
            {
                int at = Below(items.Count + 1);
                items.RemoveRange(at, Math.Min(Below(20) == 0 ? items.Count : Below(3), items.Count - at));
                items.InsertRange(at, Below(4) == 0 ? [] : pieces[Below(pieces.Length)]);
            }

            yield return [.. items];
        }

        int Below(int limit) => (int)random.Next((uint)limit);
    }

    public static IEnumerable<string> Of(string original, string pieces, int count) =>
        Of(original.ToCharArray(), [[' '], .. pieces.Split(' ').Select(piece => piece.ToCharArray())], count)
            .Select(text => new string(text));

    /// <summary>Each input must be read or refused with a <typeparamref name="TRefusal"/>, and both must happen.</summary>
    public static void AreReadOrRefused<TInput, TRefusal>(IEnumerable<TInput> inputs, Action<TInput> read)
        where TRefusal : Exception
    {
        HashSet<bool> outcomes = [];
        foreach (TInput input in inputs)
        {
            Exception? fault = Record.Exception(() => read(input));
            Assert.True(fault is null or TRefusal, $"{input}\n{fault}");
            outcomes.Add(fault is null);
        }

        Assert.Equal(2, outcomes.Count);
    }
}
