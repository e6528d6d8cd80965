using System.Numerics;
using System.Text;
using Tstg.Cli.Input;
using Tstg.Cli.Output;

namespace Tstg.Cli.Tests.Input;

public class NpyTests : Workspace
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
    [InlineData("6, 1", "True", new[] { 6 }, new[] { 1, 4, 2, 5, 3, 6 })]
    [InlineData("1, 6", "False", new[] { 6 }, new[] { 1, 4, 2, 5, 3, 6 })]
    [InlineData("1, 2, 1, 3", "True", new[] { 2, 3 }, new[] { 1, 2, 3, 4, 5, 6 })]
    public void AxesOfOnePointAreDropped(string saved, string fortran, int[] shape, int[] values)
    {
        byte[] data = [.. new double[] { 1, 4, 2, 5, 3, 6 }.SelectMany(BitConverter.GetBytes)];
        var read = NpyReader.Read(new("a", File("<f8", fortran, saved, data)));
        Assert.Equal(shape, read.Shape);
        Assert.Equal(values.Select(value => (Complex)value), read.Values);
    }

    [Fact]
    public void AHugeArrayIsRefusedFromItsHeader()
    {
        using (FileStream stream = System.IO.File.Create(PathOf("a.npy")))
        {
            stream.Write(File("<f4", "False", $"{Limits.GridPoints + 1},", []));
            stream.SetLength(stream.Length + (4L * (Limits.GridPoints + 1)));
        }

        long before = GC.GetAllocatedBytesForCurrentThread();
        string problem = Oscillator.Replace("position = 1", "file = 'a.npy'");
        Assert.Contains("at most 33554432", Assert.Throws<InputException>(() => Read(problem)).Message);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000_000);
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
