namespace Tstg.Potentials;

/// <summary>A formula cannot be read.</summary>
/// <param name="message">The cause and a remedy.</param>
/// <param name="position">Where the fault lies.</param>
public sealed class FormulaException(string message, int position) : FormatException(message)
{
    /// <summary>The offset of the fault in the formula's text, from 0.</summary>
    public int Position { get; } = position;
}
