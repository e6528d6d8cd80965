namespace Tstg.Bench;

/// <summary>Prints Markdown tables as their rows come in.</summary>
internal static class Table
{
    public static void Head(params string[] titles)
    {
        Console.WriteLine();
        Row(titles);
        Console.WriteLine("|" + string.Concat(titles.Select(_ => "---|")));
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static string Seconds(double seconds) => seconds >= 100 ? $"{seconds:F0} s" : $"{seconds:G3} s";

    public static string Error(double error) => $"{error:0.0e0}";
}
