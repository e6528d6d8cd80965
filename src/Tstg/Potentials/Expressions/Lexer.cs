using System.Globalization;

namespace Tstg.Potentials.Expressions;

/// <summary>
/// A piece of a formula. Its kind is its own character for an operator or a bracket, or one of the constants here.
/// </summary>
internal sealed record Token(char Kind, int Position, string Text, double Number = 0)
{
    public const char Numeral = '0';
    public const char Name = 'a';
    public const char Dots = '.';
    public const char End = '$';

    public FormulaException Error(FormattableString message) => new(FormattableString.Invariant(message), Position);
}

/// <summary>Cuts a formula into tokens, accepting the signs that word processors and Fortran programs write.</summary>
internal static class Lexer
{
    private const int LongestName = 200, LongestText = 1_000_000;

    public static List<Token> Read(string formula)
    {
        if (formula.Length > LongestText)
        {
            throw new FormulaException(
                $"The formula is longer than {LongestText} characters. Shorten it with sum(...).", LongestText);
        }

        string text = Plain(formula);
        List<Token> tokens = [];
        for (int at = 0; at < text.Length;)
        {
            if (char.IsWhiteSpace(text[at]) || text[at] is '\u200B' or '\uFEFF')
            {
                at++;
                continue;
            }

            tokens.Add(Next(text, at));
            at += tokens[^1].Text.Length;
        }

        tokens.Add(new(Token.End, text.Length, ""));
        return tokens;
    }

    /// <summary>Replaces each look-alike by the one character that stands for it, so positions are kept.</summary>
    public static string Plain(string text)
    {
        char[] plain = text.ToCharArray();
        for (int i = 0; i < plain.Length; i++)
        {
            plain[i] = plain[i] switch
            {
                '\u2212' or '\u2010' or '\u2011' or '\u2012' or '\u2013' => '-',
                '\u00D7' or '\u00B7' or '\u22C5' or '\u2217' => '*',
                '\u00F7' or '\u2215' => '/',
                '\u00B5' => 'μ',
                '\u2126' => 'Ω',
                '\u2206' => 'Δ',
                char other => other,
            };
        }

        return new(plain);
    }

    /// <summary>An accent or a vowel sign, which belongs to the letter before it.</summary>
    public static bool IsMark(char c) => char.GetUnicodeCategory(c)
        is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark or UnicodeCategory.EnclosingMark;

    private static Token Next(string text, int at)
    {
        char first = text[at], second = At(text, at + 1);
        if (char.IsAsciiDigit(first) || (first == '.' && char.IsAsciiDigit(second)))
        {
            return Numeral(text, at);
        }

        if (char.IsLetter(first) || first == '_')
        {
            int end = at;
            while (char.IsLetterOrDigit(At(text, end)) || IsMark(At(text, end)) || At(text, end) is '_' or (>= '₀' and <= '₉'))
            {
                end++;
            }

            return end - at <= LongestName
                ? new(Token.Name, at, text[at..end])
                : throw new FormulaException($"This name is longer than {LongestName} characters. Shorten it.", at);
        }

        return first switch
        {
            '*' when second == '*' => new('^', at, "**"),
            '.' when second == '.' => new(Token.Dots, at, ".."),
            '+' or '-' or '*' or '/' or '^' or '(' or ')' or '[' or ']' or ',' or '=' => new(first, at, first.ToString()),
            _ => throw new FormulaException($"The character {Show(first)} has no meaning in a formula. {Remedy(first)}", at),
        };
    }

    private static Token Numeral(string text, int at)
    {
        int end = Digits(text, at);
        if (At(text, end) == '.' && At(text, end + 1) != '.')
        {
            end = Digits(text, end + 1);
        }

        int exponent = At(text, end + 1) is '+' or '-' ? end + 2 : end + 1;
        if (At(text, end) is 'e' or 'E' or 'd' or 'D' && char.IsAsciiDigit(At(text, exponent)))
        {
            end = Digits(text, exponent);
        }

        string numeral = text[at..end];
        double value =
            double.Parse(numeral.Replace('d', 'e').Replace('D', 'e'), NumberStyles.Float, CultureInfo.InvariantCulture);
        return double.IsFinite(value)
            ? new(Token.Numeral, at, numeral, value)
            : throw new FormulaException("This number is too large. Numbers reach up to 1.8e308.", at);
    }

    private static int Digits(string text, int at)
    {
        while (char.IsAsciiDigit(At(text, at)))
        {
            at++;
        }

        return at;
    }

    private static char At(string text, int at) => at < text.Length ? text[at] : ' ';

    private static string Show(char c) => char.IsControl(c) || char.IsSurrogate(c) ? $"U+{(int)c:X4}" : $"'{c}'";

    private static string Remedy(char c) => c switch
    {
        '²' or '³' or '¹' or (>= '⁰' and <= '⁻') => "Write powers with ^, as in x^2.",
        '{' or '}' => "Group with ( and ).",
        '|' => "Write abs(x) for |x|.",
        '√' => "Write sqrt(x).",
        '.' => "Write products with *, and functions without a prefix, as in exp(x).",
        _ => "The operators are + - * / and ^.",
    };
}
