namespace Tstg.Potentials.Expressions;

/// <summary>What a node varies with.</summary>
[Flags]
internal enum Dependence : byte
{
    None = 0,
    Space = 1,
    Time = 2,
    Both = Space | Time,
}
