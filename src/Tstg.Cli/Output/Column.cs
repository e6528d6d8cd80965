using Tstg.Cli.Input.Units;

namespace Tstg.Cli.Output;

/// <summary>A column of a table, with the unit in which the user would read it.</summary>
internal sealed record Column(string Name, Unit Unit)
{
    public Column(string name)
        : this(name, Unit.None)
    {
    }

    /// <summary>A unit that could be read holds no comma or quote, but may hold any white space.</summary>
    public string Label =>
        Unit.Name.Length == 0 ? Name : $"{Name} ({string.Concat(Unit.Name.Select(c => char.IsWhiteSpace(c) ? ' ' : c))})";
}
