namespace Tstg.Bench;

/// <summary>The paper's double well, with its settings, by the kernel engine and by the literal one.</summary>
internal static class Engines
{
    public static void Run()
    {
        const string Problem = "paper-double-well";
        ToolRun tool = Timing.Tool(Problem, "method.engine=kernel");
        LibraryRun kernel = Timing.Library(Timing.Read(Problem, "method.engine=kernel"));
        LibraryRun literal = Timing.Library(Timing.Read(Problem, "method.engine=literal"));
        Table.Head("Literal", "Kernel", "Ratio", "Difference in ψ", "Kernel, tool", "Memory");
        Table.Row(
        [
            Table.Seconds(literal.Seconds), Table.Seconds(kernel.Seconds), $"{literal.Seconds / kernel.Seconds:F0}",
            Table.Error(Distance.Between(kernel.End, literal.End, 1, 1e-12)), .. tool.Cells,
        ]);
    }
}
