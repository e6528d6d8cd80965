namespace Tstg.Cli.Input;

/// <summary>Exceptions, as users should read them.</summary>
internal static class Faults
{
    /// <summary>The message without the name of the C# parameter.</summary>
    public static string Text(Exception fault) => fault.Message.Split(" (Parameter '")[0];

    /// <summary>.NET reports a file beyond the size that a quota or the file system allows as an argument out of range.</summary>
    public static bool IsFileSystem(Exception fault) => fault is IOException or UnauthorizedAccessException
        || (fault is ArgumentOutOfRangeException && fault.Message.Contains("too large for the file system"));
}
