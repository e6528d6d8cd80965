namespace Tstg.Cli.Paper;

/// <summary>How a curve is drawn.</summary>
internal enum Stroke
{
    Solid,
    Dashed,
    Dotted,
    Marked,
}

/// <summary>Points under a label. Curves that belong together share the index of their colour.</summary>
internal sealed record Curve(string Label, (double X, double Y)[] Points, int Colour, Stroke Stroke = Stroke.Solid);

/// <summary>One pair of axes, of which the second is logarithmic unless said.</summary>
internal sealed record Panel(string Title, string X, string Y, Curve[] Curves)
{
    public bool LogX { get; init; }

    public bool LogY { get; init; } = true;
}

/// <summary>What one picture and its table hold.</summary>
internal sealed record Figure(string Name, string Caption, Func<Panel[]> Compute);
