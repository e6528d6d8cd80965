using Tstg.Grids;

namespace Tstg.Cli.Input;

/// <summary>A region that is an exit, with the index of its only state, if it has one.</summary>
internal sealed record NamedExit(string Name, Interval[] Box, int? State);
