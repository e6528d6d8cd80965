namespace Tstg.Potentials;

/// <summary>A formula cannot be read. The message gives the cause and a remedy.</summary>
public sealed class FormulaException : FormatException
{
    internal FormulaException(string message, int position, string? definition = null)
        : base(message) => (Position, Definition) = (position, definition);

    /// <summary>
    /// The offset of the fault, from 0, in the text of the formula or of the <see cref="Definition"/>; −1 if it is in the key.
    /// </summary>
    public int Position { get; }

    /// <summary>The key of the one of <see cref="FormulaContext.Definitions"/> that holds the fault; otherwise null.</summary>
    public string? Definition { get; }
}
