namespace Tstg.Cli.Input;

/// <summary>The library's exceptions, as users should read them.</summary>
internal static class Faults
{
    /// <summary>The message without the name of the C# parameter.</summary>
    public static string Text(Exception fault) => fault.Message.Split(" (Parameter '")[0];
}
