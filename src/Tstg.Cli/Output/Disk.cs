using System.Runtime.InteropServices;
using System.Text;

namespace Tstg.Cli.Output;

/// <summary>Writing that outlasts a power cut.</summary>
internal static class Disk
{
    private const int BufferBytes = 1 << 16;

    public static void Write(string path, Action<Stream> write)
    {
        using (FileStream stream =
            new(path, FileMode.Create, FileAccess.ReadWrite, FileShare.Read | FileShare.Delete, BufferBytes))
        {
            write(stream);
        }

        // A writer may close its stream, so the file is opened anew.
        using var written = File.OpenHandle(path, access: FileAccess.Write);
        RandomAccess.FlushToDisk(written);
    }

    /// <summary>
    /// Forces a folder's names to the disk. .NET has no call for that, Windows needs none, and some file systems refuse it.
    /// </summary>
    public static void SyncFolder(string path)
    {
        if (!OperatingSystem.IsWindows() && Open(Encoding.UTF8.GetBytes(path + '\0'), 0) is >= 0 and int folder)
        {
            _ = Sync(folder);
            _ = Close(folder);
        }
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "fsync")]
    private static extern int Sync(int descriptor);

    [DllImport("libc", EntryPoint = "close")]
    private static extern int Close(int descriptor);
}
