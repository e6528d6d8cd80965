namespace Tstg.Cli.Input.Runs;

/// <summary>The number of records in a spool, and their checksum.</summary>
internal sealed record SpoolMark(int Count, uint Checksum);
