using System.Globalization;
using System.Text;

namespace Tstg.Cli.Output;

/// <summary>The tool's own tables: a header, then numbers with the digits that read back to the same bits.</summary>
internal static class Csv
{
    private const int LongestNumber = 32;

    public static void Write(Stream stream, string[] header, IEnumerable<double[]> rows)
    {
        stream.Write(Encoding.UTF8.GetBytes(string.Join(',', header) + "\n"));
        var line = new byte[header.Length * LongestNumber];
        foreach (double[] row in rows)
        {
            int length = 0;
            for (int column = 0; column < header.Length; column++)
            {
                row[column].TryFormat(line.AsSpan(length), out int digits, default, CultureInfo.InvariantCulture);
                length += digits;
                line[length++] = (byte)(column + 1 < header.Length ? ',' : '\n');
            }

            stream.Write(line, 0, length);
        }
    }

    public static IEnumerable<double[]> Read(string path) => File.ReadLines(path).Skip(1)
        .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)));
}
