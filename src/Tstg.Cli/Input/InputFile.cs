using System.Text;

namespace Tstg.Cli.Input;

/// <summary>The one place where users' files are read and decoded.</summary>
internal sealed record InputFile(string Path, byte[] Bytes)
{
    private const int WindowsWestern = 1252;

    /// <summary>The path of a file that another names, with either kind of slash.</summary>
    public static string Beside(string file, string name) =>
        System.IO.Path.Combine(System.IO.Path.GetDirectoryName(file) ?? "", name.Replace('\\', '/'));

    public static InputFile Read(string path, int limit, Place? namedAt = null)
    {
        try
        {
            // Pipes have no length, so the limit is applied while reading.
            using FileStream stream = File.OpenRead(path);
            using MemoryStream content = new(stream.CanSeek && stream.Length <= limit ? (int)stream.Length : 0);
            var buffer = new byte[1 << 16];
            for (int count; (count = stream.Read(buffer)) > 0;)
            {
                if ((stream.CanSeek && stream.Length > limit) || content.Length + count > limit)
                {
                    throw new InputException(
                        $"'{path}' is larger than the limit of {limit >> 20} MiB. Is it the right file?", namedAt);
                }

                content.Write(buffer, 0, count);
            }

            return new(path, content.Length == content.Capacity ? content.GetBuffer() : content.ToArray());
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = Directory.Exists(path) ? "It is a folder; name a file."
                : File.Exists(path) ? fault.Message : "There is no such file. Check the name and the folder.";
            throw new InputException($"Cannot read '{path}'. {cause}", namedAt);
        }
    }

    /// <summary>The text, with '\n' for every line end: UTF-8, UTF-16 or UTF-32, and failing those Windows-1252.</summary>
    public string Text(Action<string> warn)
    {
        string text = Bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32.GetString(Bytes),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode.GetString(Bytes),
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode.GetString(Bytes),
            _ when System.Text.Unicode.Utf8.IsValid(Bytes) => Encoding.UTF8.GetString(Bytes),
            _ => Legacy(warn),
        };

        // DOS editors end a file with Ctrl-Z.
        text = text.TrimStart('\uFEFF').TrimEnd('\u001A').Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n');
        return text.Contains('\0')
            ? throw new InputException($"'{Path}' is not a text file. Save it as plain text; from a spreadsheet, as CSV.")
            : text;
    }

    private string Legacy(Action<string> warn)
    {
        warn($"'{Path}' is not Unicode and was read as Windows-1252. If names or units come out wrong, save it as UTF-8.");
        return CodePagesEncodingProvider.Instance.GetEncoding(WindowsWestern)!.GetString(Bytes);
    }
}
