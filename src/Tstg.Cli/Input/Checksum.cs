using System.Buffers.Binary;
using System.Numerics;

namespace Tstg.Cli.Input;

/// <summary>CRC-32C, which processors compute in hardware. It detects damage and change, not forgery.</summary>
internal static class Checksum
{
    public static uint Of(ReadOnlySpan<byte> bytes, uint earlier = 0)
    {
        uint crc = ~earlier;
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (byte last in bytes)
        {
            crc = BitOperations.Crc32C(crc, last);
        }

        return ~crc;
    }
}
