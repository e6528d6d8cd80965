using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Tstg.Propagation.Control;

/// <summary>An interpolated string, or a sum of them, whose numbers read the same in every culture.</summary>
[InterpolatedStringHandler]
internal sealed class Message(int literalLength, int formattedCount)
{
    private const int TypicalNumberLength = 8;

    private readonly StringBuilder _text = new(literalLength + (TypicalNumberLength * formattedCount));

    public void AppendLiteral(string text) => _text.Append(text);

    public void AppendFormatted<T>(T value, string? format = null) =>
        _text.Append(value is IFormattable number ? number.ToString(format, CultureInfo.InvariantCulture) : value?.ToString());

    public override string ToString() => _text.ToString();
}
