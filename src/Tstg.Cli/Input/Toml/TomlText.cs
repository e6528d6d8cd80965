namespace Tstg.Cli.Input.Toml;

/// <summary>
/// Turns what people type into what TOML allows, character for character so that positions hold: typographic dashes, spaces
/// and quotes, Fortran exponents, and letters beyond ASCII in keys. Strings and comments stay as they are.
/// </summary>
internal static class TomlText
{
    /// <summary>Stands for a letter that TOML forbids in a bare key. The reader takes the key from the original text.</summary>
    private const char Letter = 'q';

    public static string Normalise(Place start)
    {
        string text = start.Text;
        char[] plain = text.ToCharArray();
        Dictionary<string, int> sections = [];
        bool hexadecimal = false;
        for (int i = 0, depth = 0; i < text.Length; i++)
        {
            char c = plain[i] = Typography.Plain(text[i]);
            hexadecimal = (c == 'x' && i > 0 && text[i - 1] == '0') || (hexadecimal && (char.IsAsciiHexDigit(c) || c == '_'));
            switch (c)
            {
                case '#':
                    i = LineEnd(text, i);
                    break;
                case '"' or '\'':
                    i = StringEnd(text, i);
                    break;
                case '“' or '„' when text.AsSpan(i + 1, LineEnd(text, i) - i - 1).IndexOfAny('”', '“') is >= 0 and int length:
                    plain[i] = plain[i += length + 1] = '"';
                    break;
                // Only packets come in sections of one name, and the syntax tree of too many would be costly.
                case '[' when depth == 0 && (i == 0 || text[i - 1] == '\n') && text.AsSpan(i).StartsWith("[[")
                    && text[i..LineEnd(text, i)].Split(']')[0][2..] is var name
                    && (sections[name] = sections.GetValueOrDefault(name) + 1) > Limits.Packets:
                    throw start.Plus(i).Error($"'{name}' has more than the limit of {Limits.Packets} packets.");
                case '[' or '{' when ++depth > Limits.Nesting:
                    throw start.Plus(i).Error($"Brackets are nested more than {Limits.Nesting} deep. Close the ones above.");
                case ']' or '}':
                    depth = Math.Max(0, depth - 1);
                    break;
                case 'd' or 'D' when !hexadecimal && i > 0 && char.IsAsciiDigit(text[i - 1]):
                    plain[i] = 'e';
                    break;
                case > '\u007F' when Names.IsPart(c):
                    plain[i] = Letter;
                    break;
            }
        }

        return new(plain);
    }

    /// <summary>What to do about a syntax error, judged from the value typed on its line.</summary>
    public static string Remedy(Place place)
    {
        int start = Math.Clamp(place.Offset, 0, place.Text.Length) - place.Column + 1;
        string line = Typography.Plain(place.Text[start..LineEnd(place.Text, start)]).Split('#')[0];
        string value = line[(line.IndexOf('=') + 1)..].Trim();
        string[] words = value.Split([' ', '\t', ',', '[', ']', '{', '}'], StringSplitOptions.RemoveEmptyEntries);
        string? unfinished = words.FirstOrDefault(word => Typography.Number(word) is not null
            && word.Split('.') is [var whole, var fraction]
            && !(whole is [.., >= '0' and <= '9'] && fraction is [>= '0' and <= '9', ..]));
        return true switch
        {
            _ when !line.Contains('=') =>
                "A line must be a [section], a 'key = value' pair or a # comment; close brackets and quotes above.",
            _ when line.Split('=')[0] is var key && key.Contains('(') && !key.Contains('"') && !key.Contains('\'') =>
                "A key with brackets needs double quotes, as in \"J(x)\" = \"exp(-x)\".",
            _ when value.Length == 0 => "Put a value after the equals sign.",
            _ when unfinished is not null => $"A decimal point needs a digit on both sides: write 0.5 or 1.0, not {unfinished}",
            _ when value.Contains('\\') => "A backslash starts an escape: write a path with / or in 'single quotes'.",
            _ when value.Count(c => c == '"') % 2 == 1 => "Close the quotes.",
            _ when value.Count(c => c == '[') != value.Count(c => c == ']') => "Check that every [ has its ].",
            _ when value.Contains(',') && Typography.Number(value.Replace(',', '.')) is not null =>
                "Write a decimal point, not a comma; a list needs [brackets].",
            _ when words.All(word => Typography.Number(word) is not null) =>
                "Separate numbers by commas, and write no leading zeros.",
            _ => "Text, formulas and numbers with units need double quotes, as in \"2 fs\".",
        };
    }

    private static int LineEnd(string text, int from) => text.IndexOf('\n', from) is >= 0 and int end ? end : text.Length;

    private static int StringEnd(string text, int open)
    {
        char quote = text[open];
        string fence = new(quote, text.AsSpan(open).StartsWith(new string(quote, 3)) ? 3 : 1);
        for (int i = open + fence.Length; i < text.Length; i++)
        {
            if (text.AsSpan(i).StartsWith(fence) || (text[i] == '\n' && fence.Length == 1))
            {
                return i + fence.Length - 1;
            }

            i += quote == '"' && text[i] == '\\' ? 1 : 0;
        }

        return text.Length;
    }
}
