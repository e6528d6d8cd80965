using System.Runtime.InteropServices;
using Tstg.Cli.Input;
using Tstg.Cli.Input.Runs;

namespace Tstg.Cli.Output.Checkpoints;

/// <summary>A growing file of equally long records of numbers, which keeps rows and frames out of memory.</summary>
internal sealed class Spool : IDisposable
{
    private const int BufferBytes = 1 << 16;
    private readonly FileStream _stream;
    private readonly int _width;
    private long _kept;

    /// <summary>Opens the file and cuts off whatever follows the mark.</summary>
    /// <exception cref="InvalidDataException">The file does not hold what the mark describes.</exception>
    public Spool(string path, int width, SpoolMark mark)
    {
        (Path, _width, End) = (path, width, mark);
        if (mark.Count > 0 && Records().Aggregate(0u, (sum, record) => Checksum.Of(Bytes(record), sum)) != mark.Checksum)
        {
            throw new InvalidDataException();
        }

        _stream = new(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite, BufferBytes);
        _stream.SetLength(_kept = (long)mark.Count * width * sizeof(double));
        _stream.Seek(0, SeekOrigin.End);
    }

    public string Path { get; }

    public SpoolMark End { get; private set; }

    public void Append(double[] record)
    {
        _stream.Write(Bytes(record));
        End = new(End.Count + 1, Checksum.Of(Bytes(record), End.Checksum));
    }

    public void Flush(bool toDisk) => _stream.Flush(toDisk);

    /// <summary>Records that follow the last call of this are cut off when the spool is closed.</summary>
    public void Keep() => _kept = _stream.Position;

    /// <summary>The records up to the last flush.</summary>
    public IEnumerable<double[]> Records()
    {
        using FileStream stream = new(Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, BufferBytes);
        for (int i = 0; i < End.Count; i++)
        {
            var record = new double[_width];
            stream.ReadExactly(Bytes(record));
            yield return record;
        }
    }

    public void Dispose()
    {
        try
        {
            using (_stream)
            {
                _stream.SetLength(_kept);
            }
        }
        catch (Exception fault) when (Faults.IsFileSystem(fault))
        {
            // What could not be written lies beyond the last checkpoint, and the failure that matters is already reported.
        }
    }

    private static Span<byte> Bytes(double[] record) => MemoryMarshal.AsBytes(record.AsSpan());
}
