namespace Tstg.Cli.Input;

/// <summary>A position in a text whose lines end in '\n'.</summary>
internal sealed record Place(string Source, string Text, int Offset)
{
    private const int ExcerptRadius = 60;

    public int Line => 1 + Text.AsSpan(0, At).Count('\n');

    public int Column => 1 + At - LineStart;

    private int At => Math.Clamp(Offset, 0, Text.Length);

    private int LineStart => Text.AsSpan(0, At).LastIndexOf('\n') + 1;

    public Place Plus(int characters) => this with { Offset = Offset + characters };

    public InputException Error(string message) => new(message, this);

    /// <summary>The line, or the part of it near this position, with a caret underneath.</summary>
    public string Excerpt()
    {
        int lineEnd = Text.IndexOf('\n', At) is >= 0 and int found ? found : Text.Length;
        int start = Math.Max(LineStart, At - ExcerptRadius), end = Math.Min(lineEnd, At + ExcerptRadius);
        return $"    {Text[start..end].Replace('\t', ' ')}\n    {new string(' ', At - start)}^";
    }

    public override string ToString() => $"{Source}:{Line}:{Column}";
}
