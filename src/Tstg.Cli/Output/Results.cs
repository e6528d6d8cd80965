using Tstg.Cli.Input;

namespace Tstg.Cli.Output;

/// <summary>What a run recorded. Rows and frames stream from disk, and can be read any number of times.</summary>
internal sealed record Results(
    Job Job, Rows RowLayout, FrameLayout Layout, IEnumerable<double[]> Rows, IEnumerable<double[]> Frames);
