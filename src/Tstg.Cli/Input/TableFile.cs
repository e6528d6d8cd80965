namespace Tstg.Cli.Input;

/// <summary>
/// Reads two columns of numbers as spreadsheets and programs save them. Rows of text above the data, comments and empty rows
/// are skipped; a row that may be damaged data is refused or reported.
/// </summary>
internal static class TableFile
{
    private const int FewestPoints = 4;

    /// <summary>
    /// The points in ascending order. The columns count from 1. Three are those of <see cref="TurningPoints"/>.
    /// </summary>
    public static TablePoint[] Read(string source, string text, Action<string> warn, int[]? columns = null)
    {
        List<Row> rows = Rows(new(source, text, 0));
        List<Row> data = rows.FindAll(row => row.StartsWithNumber);
        Row? sample = data.Count > 0 ? data[data.Count / 2] : rows.LastOrDefault();
        char separator = sample is null ? ' ' : Separator(sample.Text);
        columns ??= Fanned(source, data, separator, warn);
        List<(double[] Values, string[] Cells, Place Place)> found = [];
        Place? doubtful = null;
        int width = 0;
        foreach (Row row in rows)
        {
            List<string> cells = Cells(row.Text, separator);
            double?[] numbers = [.. cells.Select(Number)];
            int[] used = columns ?? [.. Enumerable.Range(1, cells.Count).Where(column => cells[column - 1].Length > 0)];
            double?[] values = [.. used.Select(column => numbers.ElementAtOrDefault(column - 1))];
            if (values.Length == (columns?.Length ?? 2) && values.All(value => value is not null)
                && (width == 0 || width == cells.Count))
            {
                width = cells.Count;
                found.Add(([.. values.OfType<double>()], [.. used.Select(column => cells[column - 1])], row.Place));
            }
            else if (found.Count > 0 || (values is [not null, _, ..] && !IsTitle(values)))
            {
                throw row.Place.Error(Fault(cells, used, width));
            }
            else if (values.Length <= 2 && values.Any(value => value is not null))
            {
                doubtful = row.Place;
            }
        }

        List<TablePoint> points = columns?.Length == 3
            ? [.. TurningPoints.Points(found)]
            : [.. found.Zip(PrintedDigits.Rounding([.. found.Select(row => row.Cells[1])]), (row, rounding) =>
                new TablePoint(row.Values[0], row.Values[1], rounding, row.Place))];
        if (doubtful is not null)
        {
            warn($"Line {doubtful.Line} of '{source}' holds a number but was skipped as a title. Correct it or add a #.");
        }

        if (columns is null && IsOrdered(points, point => point.Y) && !IsOrdered(points, point => point.X))
        {
            warn($"In '{source}' the second column is in order and the first is not. If the abscissa comes second, set "
                + "columns = [2, 1]; if not, columns = [1, 2].");
        }

        RefuseThousands(data, separator);
        return Ascending(source, points);
    }

    private static int[]? Fanned(string source, List<Row> data, char separator, Action<string> warn)
    {
        if (data.Count < FewestPoints || Cells(data[^1].Text, separator).Count < 3)
        {
            return null;
        }

        double[][] rows =
            [.. data.Select(row => Cells(row.Text, separator).Select(cell => Number(cell) ?? double.NaN).ToArray())];
        int[]? columns = rows.All(row => row.Length == rows[^1].Length) ? TurningPoints.Find(rows) : null;
        if (columns is not null)
        {
            warn($"'{source}' is read as an RKR table, with the turning points in columns {columns[0]} and {columns[1]} "
                + $"and the energy in column {columns[2]}. "
                + $"Confirm that with columns = [{string.Join(", ", columns)}], or choose two others.");
        }

        return columns;
    }

    private static bool IsOrdered(List<TablePoint> points, Func<TablePoint, double> column) =>
        points.Zip(points.Skip(1), (a, b) => column(a).CompareTo(column(b))).Distinct().Count() == 1;

    // "2 Sigma state of OH" starts with a number, but no damaged row of data looks like it.
    private static bool IsTitle(double?[] values) => values.Length > 2 && values[1] is null;

    private static List<Row> Rows(Place start)
    {
        List<Row> rows = [];
        int offset = 0;
        foreach (string line in Typography.Plain(start.Text).Split('\n'))
        {
            string content = line.Split('#')[0].Split('!')[0].TrimEnd();
            if (content.TrimStart(' ', '\t', ',', ';', '|', '"') is [not ('%' or '/'), ..])
            {
                rows.Add(new(content, start.Plus(offset)));
            }

            offset += line.Length + 1;
        }

        return rows;
    }

    // A comma separates unless something else does: "1,5 2,5" has decimal commas, "1.5, 2.5" and "1 , 2" have not.
    private static char Separator(string row)
    {
        string bare = string.Concat(row.Split('"').Select((part, i) => i % 2 == 0 ? part : "0"));
        string[] words = bare.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        return bare.Contains(';') ? ';'
            : bare.Contains('|') ? '|'
            : bare.Contains(',') && (words.Length == 1 || words.Any(word => word[0] == ',' || word[^1] == ',')) ? ','
            : ' ';
    }

    private static List<string> Cells(string row, char separator)
    {
        List<string> cells = [];
        bool quoted = false;
        for (int i = 0, start = 0; i <= row.Length; i++)
        {
            quoted ^= i < row.Length && row[i] == '"';
            if (i == row.Length || (!quoted && (row[i] == separator || (separator == ' ' && row[i] == '\t'))))
            {
                cells.Add(row[start..i].Trim(' ', '\t', '"', '\''));
                start = i + 1;
            }
        }

        int last = cells.FindLastIndex(cell => cell.Length > 0);
        return [.. cells.Take(last + 1).Where(cell => separator != ' ' || cell.Length > 0)];
    }

    private static double? Number(string cell) => Typography.Number(cell.Replace(',', '.'));

    // Beside 0.5, the cell 1,234 may be a thousand and more; so may 1.234 beside 0,5.
    private static void RefuseThousands(List<Row> rows, char separator)
    {
        bool point = false, comma = false;
        foreach (Row row in rows)
        {
            List<string> numbers = Cells(row.Text, separator).FindAll(cell => Number(cell) is not null);
            point |= numbers.Exists(cell => cell.Contains('.'));
            comma |= numbers.Exists(cell => cell.Contains(','));
            if (point && comma)
            {
                throw row.Place.Error(
                    "The table has both points and commas in its numbers. Save it without thousands separators.");
            }
        }
    }

    private static string Fault(List<string> cells, int[] used, int width)
    {
        const string Remedy = "Correct it, or start the line with # to skip it.";
        string? bad = used.Select(column => cells.ElementAtOrDefault(column - 1))
            .FirstOrDefault(cell => cell is [_, ..] && Number(cell) is null);
        return bad is not null ? $"'{bad}' is not a finite number without unit or thousands separator. {Remedy}"
            : width > 0 || used.Length <= 2 ? $"This row has a value too few or too many. {Remedy}"
            : $"The table has {used.Length} columns. Choose two, as in columns = [1, 2]. Decimal commas need semicolons between.";
    }

    private static TablePoint[] Ascending(string source, List<TablePoint> points)
    {
        if (points.Count < FewestPoints)
        {
            throw new InputException(
                $"'{source}' has {points.Count} rows of two numbers. A curve needs at least {FewestPoints}.");
        }

        TablePoint[] sorted = [.. points.OrderBy(point => point.X)];
        foreach (var (first, second) in sorted.Zip(sorted.Skip(1)))
        {
            if (first.X == second.X)
            {
                throw second.Place.Error(
                    $"The abscissa {first.X} is already on line {first.Place.Line}. Keep one of the two rows.");
            }
        }

        return sorted;
    }

    private sealed record Row(string Text, Place Place)
    {
        public bool StartsWithNumber =>
            Text.TrimStart(' ', '\t', ',', ';', '|', '"', '\'', '+', '-', '.') is [>= '0' and <= '9', ..];
    }
}
