using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;

namespace Tstg.Cli.Output;

/// <summary>Writes version 1.0 of NumPy's .npy format: complex128 in C order.</summary>
internal static class NpyWriter
{
    private const int Preamble = 10, Alignment = 64;

    public static void Write(Stream stream, int[] shape, Complex[] values)
    {
        string type = BitConverter.IsLittleEndian ? "<c16" : ">c16";
        string header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({string.Join(", ", shape)},), }}";
        header += new string(' ', Alignment - 1 - ((Preamble + header.Length) % Alignment)) + "\n";
        stream.Write([0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, (byte)(header.Length >> 8)]);
        stream.Write(Encoding.ASCII.GetBytes(header));
        stream.Write(MemoryMarshal.AsBytes(values.AsSpan()));
    }
}
