using System.Globalization;
using System.Text;

namespace Tstg.Cli.Output;

/// <summary>The tool's own tables: a header, then numbers with the digits that read back to the same bits.</summary>
internal static class Csv
{
    private const int LongestNumber = 32;

    /// <param name="stream">The file.</param>
    /// <param name="header">The names of all columns.</param>
    /// <param name="blocks">Rows, each block with the plain words that fill its first columns.</param>
    public static void Write(Stream stream, string[] header, IEnumerable<(string[] Labels, IEnumerable<double[]> Rows)> blocks)
    {
        stream.Write(Encoding.UTF8.GetBytes(string.Join(',', header) + "\n"));
        foreach (var (labels, rows) in blocks)
        {
            byte[] start = Encoding.UTF8.GetBytes(string.Concat(labels.Select(label => $"{label},")));
            byte[] line = [.. start, .. new byte[header.Length * LongestNumber]];
            foreach (double[] row in rows)
            {
                int length = start.Length;
                for (int column = 0, count = header.Length - labels.Length; column < count; column++)
                {
                    row[column].TryFormat(line.AsSpan(length), out int digits, default, CultureInfo.InvariantCulture);
                    length += digits;
                    line[length++] = (byte)(column + 1 < count ? ',' : '\n');
                }

                stream.Write(line, 0, length);
            }
        }
    }

    public static void Write(Stream stream, string[] header, IEnumerable<double[]> rows) => Write(stream, header, [([], rows)]);

    public static IEnumerable<double[]> Read(string path) => File.ReadLines(path).Skip(1)
        .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)));
}
