using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;

namespace Tstg.Cli.Output;

/// <summary>Writes version 1.0 of NumPy's .npy format: complex128 or float64 in C order.</summary>
internal static class NpyWriter
{
    private const int Preamble = 10, Alignment = 64;

    public static void Write(Stream stream, int[] shape, Complex[] values)
    {
        WriteHeader(stream, shape, "c16");
        stream.Write(MemoryMarshal.AsBytes(values.AsSpan()));
    }

    /// <summary>Real numbers, which come in pieces.</summary>
    public static void Write(Stream stream, int[] shape, IEnumerable<double[]> pieces)
    {
        WriteHeader(stream, shape, "f8");
        foreach (double[] piece in pieces)
        {
            stream.Write(MemoryMarshal.AsBytes(piece.AsSpan()));
        }
    }

    private static void WriteHeader(Stream stream, int[] shape, string kind)
    {
        string type = (BitConverter.IsLittleEndian ? "<" : ">") + kind;
        string header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({string.Join(", ", shape)},), }}";
        header += new string(' ', Alignment - 1 - ((Preamble + header.Length) % Alignment)) + "\n";
        stream.Write([0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, (byte)(header.Length >> 8)]);
        stream.Write(Encoding.ASCII.GetBytes(header));
    }
}
