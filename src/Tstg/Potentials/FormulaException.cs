namespace Tstg.Potentials;

/// <summary>A formula cannot be read. The message gives the cause and a remedy.</summary>
public sealed class FormulaException : FormatException
{
    internal FormulaException(string message, int position)
        : base(message) => Position = position;

    /// <summary>The offset of the fault in the formula's text, from 0.</summary>
    public int Position { get; }
}
