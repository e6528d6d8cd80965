using System.Numerics;
using System.Text;
using Tstg.Cli.Input;
using Tstg.Cli.Output;

namespace Tstg.Cli.Tests.Input;

public class NpyTests
{
    [Fact]
    public void WrittenArraysFollowTheFormatAndReadBack()
    {
        Complex[] values = [new(1, 2), new(-3, 1e-300), 0, new(0.1, 0.2), 5, 6];
        using MemoryStream stream = new();
        NpyWriter.Write(stream, [2, 3], values);
        byte[] bytes = stream.ToArray();
        Assert.Equal(128 + (16 * 6), bytes.Length);
        Assert.Equal((byte)'\n', bytes[127]);
        Assert.Equal(-3, BitConverter.ToDouble(bytes, 128 + 16));
        var (shape, read) = NpyReader.Read(new("a", bytes));
        Assert.Equal([2, 3], shape);
        Assert.Equal(values, read);
    }

    [Fact]
    public void BigEndianSinglesInFortranOrderComeOutInCOrder()
    {
        byte[] data = [.. new float[] { 1, 4, 2, 5, 3, 6 }.SelectMany(value => BitConverter.GetBytes(value).Reverse())];
        Assert.Equal([1, 2, 3, 4, 5, 6], NpyReader.Read(new("a", File(">f4", "True", "2, 3", data))).Values);
    }

    [Theory]
    [InlineData("|O", "2,", "type '|O'")]
    [InlineData("<f8", "3,", "cut short")]
    [InlineData("<f8", "", "shape")]
    [InlineData("<f8", "2000000000, 2000000000", "at most")]
    public void UnusableArraysAreRefused(string type, string shape, string cause) => Assert.Contains(
        cause, Assert.Throws<InputException>(() => NpyReader.Read(new("a", File(type, "False", shape, new byte[16])))).Message);

    [Fact]
    public void DamagedArraysAreFiniteOrRefused() => Mutation.AreReadOrRefused<byte[], InputException>(
        Mutation.Of<byte>(File("<c16", "False", "2, 2", new byte[64]),
            [[0], [2], [0xFF, 0xFF], [0xFF, 0x7F], [.. "-"u8], [.. "9"u8], [.. "'"u8]], 3000),
        bytes => Assert.True(NpyReader.Read(new("a", bytes)).Values.All(Complex.IsFinite)));

    private static byte[] File(string type, string fortran, string shape, byte[] data)
    {
        byte[] header = Encoding.ASCII.GetBytes($"{{'descr': '{type}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
        return [0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. header, .. data];
    }
}
