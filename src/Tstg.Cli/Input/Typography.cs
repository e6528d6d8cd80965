using System.Globalization;
using System.Text;

namespace Tstg.Cli.Input;

/// <summary>Numbers and signs as word processors, spreadsheets and Fortran write them.</summary>
internal static class Typography
{
    /// <summary>The ASCII character that a typographic dash or space stands for.</summary>
    public static char Plain(char c) => c switch
    {
        '\u2212' or '\u2010' or '\u2011' or '\u2013' => '-',
        '\u00A0' or '\u2009' or '\u202F' or '\u200B' or '\uFEFF' => ' ',
        _ => c,
    };

    public static string Plain(string text) => Ascii.IsValid(text) ? text : new(Array.ConvertAll(text.ToCharArray(), Plain));

    /// <summary>The text with East Asian full-width digits and signs as their ASCII forms.</summary>
    public static string Narrow(string text) => !text.AsSpan().ContainsAnyInRange('＋', '９') ? text
        : new(Array.ConvertAll(text.ToCharArray(), c => c is >= '＋' and <= '９' ? (char)(c - '０' + '0') : c));

    /// <summary>A finite number with a decimal point and an exponent marked E or D, or null.</summary>
    public static double? Number(string text) =>
        double.TryParse(
            text.Replace('d', 'e').Replace('D', 'e'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value) ? value : null;
}
