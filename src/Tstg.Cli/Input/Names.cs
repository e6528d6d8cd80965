using System.Globalization;
using Tstg.Cli.Input.Toml;

namespace Tstg.Cli.Input;

/// <summary>The names that users give. They become parts of formulas and of column headers, so they are plain words.</summary>
internal static class Names
{
    /// <summary>Whether a character may follow a name's first. Accents and vowel signs may be characters of their own.</summary>
    public static bool IsPart(char c) => char.IsLetterOrDigit(c) || c is '_' or (>= '₀' and <= '₉') || char.GetUnicodeCategory(c)
        is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark or UnicodeCategory.EnclosingMark;

    public static string Checked(string name, Place place) =>
        name is [var first, ..] && (char.IsLetter(first) || first == '_') && name.All(IsPart)
            ? name
            : throw place.Error($"'{name}' cannot be a name. Use letters, digits and underscores, starting with a letter.");

    /// <summary>The named members of an optional table, in the order typed.</summary>
    public static (string Name, Entry Entry)[] Members(Entry? table) =>
        table is null ? [] : [.. table.Members.Select(member => (Checked(member.Key, member.Value.Key), member.Value))];

    /// <summary>The coordinates, with ranges such as "x1..x40" written out.</summary>
    public static string[] Coordinates(Entry entry)
    {
        List<string> names = [];
        foreach (Entry item in entry.Items)
        {
            foreach (string name in Expand(item))
            {
                // The momentum of x has the column mean_p_x.
                string momentum = "p_" + name;
                string? position = name.StartsWith("p_", StringComparison.Ordinal) ? name[2..] : null;
                if (names.Find(other => other == name || other == momentum || other == position) is { } taken)
                {
                    throw item.Error($"has both '{taken}' and '{name}', whose results could not be told apart. Rename one.");
                }

                names.Add(names.Count < Limits.Coordinates
                    ? Checked(name, item.Place)
                    : throw item.Error($"has more than the limit of {Limits.Coordinates} coordinates."));
            }
        }

        return names.Count > 0 ? [.. names] : throw entry.Error("is empty. Name at least one, as in [\"x\"].");
    }

    private static IEnumerable<string> Expand(Entry item)
    {
        if (item.Text.Split("..", 2, StringSplitOptions.TrimEntries) is not [var first, var last])
        {
            return [item.Text.Trim()];
        }

        string stem = first.AsSpan().TrimEnd("0123456789").ToString();
        return int.TryParse(first.AsSpan(stem.Length), out int from) && first == stem + from
            && last.StartsWith(stem, StringComparison.Ordinal) && int.TryParse(last.AsSpan(stem.Length), out int to) && from <= to
            ? Enumerable.Range(from, Math.Min(to - from, Limits.Coordinates) + 1).Select(index => stem + index)
            : throw item.Error($"has the broken range '{item.Text}'. Count upward under one name, as in \"x1..x40\".");
    }
}
