namespace Tstg.Cli.Input;

/// <summary>Remedies for a word that is not among the known ones.</summary>
internal static class Spelling
{
    public static string Advice(string word, IReadOnlyCollection<string> known)
    {
        string? nearest = known
            .Where(candidate => Math.Abs(candidate.Length - word.Length) <= 2)
            .MinBy(candidate => Distance(word, candidate));
        return nearest is not null && Distance(word, nearest) <= Math.Min(2, (word.Length + 1) / 2)
            ? $"Did you mean '{nearest}'?"
            : $"Choose from: {string.Join(", ", known)}.";
    }

    /// <summary>Levenshtein's distance, ignoring case.</summary>
    public static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char c in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                int substitution = diagonal + (char.ToLowerInvariant(c) == char.ToLowerInvariant(b[j - 1]) ? 0 : 1);
                (diagonal, row[j]) = (row[j], Math.Min(substitution, 1 + Math.Min(row[j], row[j - 1])));
            }
        }

        return row[^1];
    }
}
