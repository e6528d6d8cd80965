namespace Tstg.Cli.Input;

/// <summary>
/// Reads two columns of numbers as spreadsheets and programs save them. Rows of text above the data, comments and empty rows
/// are skipped; a row that may be damaged data is refused or reported.
/// </summary>
internal static class TableFile
{
    private const int FewestPoints = 4;

    /// <summary>The points in ascending order. The columns count from 1; without them the table must have just two.</summary>
    public static (double[] X, double[] Y) Read(string source, string text, Action<string> warn, int[]? columns = null)
    {
        List<Row> rows = Rows(new(source, text, 0));
        List<Row> data = rows.FindAll(row => row.StartsWithNumber);
        Row? sample = data.Count > 0 ? data[data.Count / 2] : rows.LastOrDefault();
        char separator = sample is null ? ' ' : Separator(sample.Text);
        List<Point> points = [];
        Place? doubtful = null;
        int width = 0;
        foreach (Row row in rows)
        {
            List<string> cells = Cells(row.Text, separator);
            double?[] numbers = [.. cells.Select(Number)];
            int[] used = columns ?? [.. Enumerable.Range(1, cells.Count).Where(column => cells[column - 1].Length > 0)];
            double?[] values = [.. used.Select(column => numbers.ElementAtOrDefault(column - 1))];
            if (values is [{ } x, { } y] && (width == 0 || width == cells.Count))
            {
                width = cells.Count;
                points.Add(new(x, y, row.Place));
            }
            else if (points.Count > 0 || (values is [not null, _, ..] && !IsTitle(values)))
            {
                throw row.Place.Error(Fault(cells, used, width));
            }
            else if (values.Length <= 2 && values.Any(value => value is not null))
            {
                doubtful = row.Place;
            }
        }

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

    private static bool IsOrdered(List<Point> points, Func<Point, double> column) =>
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

    private static (double[] X, double[] Y) Ascending(string source, List<Point> points)
    {
        if (points.Count < FewestPoints)
        {
            throw new InputException(
                $"'{source}' has {points.Count} rows of two numbers. A curve needs at least {FewestPoints}.");
        }

        Point[] sorted = [.. points.OrderBy(point => point.X)];
        foreach (var (first, second) in sorted.Zip(sorted.Skip(1)))
        {
            if (first.X == second.X)
            {
                throw second.Place.Error(
                    $"The abscissa {first.X} is already on line {first.Place.Line}. Keep one of the two rows.");
            }
        }

        return ([.. sorted.Select(point => point.X)], [.. sorted.Select(point => point.Y)]);
    }

    private sealed record Point(double X, double Y, Place Place);

    private sealed record Row(string Text, Place Place)
    {
        public bool StartsWithNumber =>
            Text.TrimStart(' ', '\t', ',', ';', '|', '"', '\'', '+', '-', '.') is [>= '0' and <= '9', ..];
    }
}
