namespace Tstg.Bench.Study;

/// <summary>A term of the potential's matrix, on or above its diagonal.</summary>
internal sealed record Entry(int Row, int Column, DrivenTerm Term)
{
    public Entry(int row, int column, Term shape, Signal? strength = null)
        : this(row, column, new DrivenTerm(shape, strength))
    {
    }
}
