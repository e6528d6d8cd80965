using System.Numerics;
using Tstg.Numerics;

namespace Tstg.Tests.Numerics;

public class KernelTests
{
    public static TheoryData<int> Widths => [1, 2, 4, 8];

    [Theory]
    [MemberData(nameof(Widths))]
    public void GemmMatchesScalarCodeAndWritesNothingElse(int lanes)
    {
        var random = new Random(1);
        var shapes = from rows in Enumerable.Range(1, 9)
                     from depth in new[] { 1, 2, 7, 128, 131 }
                     from columns in Enumerable.Range(1, 19)
                     select (rows, depth, columns);
        foreach (var (rows, depth, columns) in shapes)
        {
            int margin = random.Next(3);
            Block a = random.NextBlock(rows, depth, margin);
            Block b = random.NextBlock(depth, columns, margin), c = random.NextBlock(rows, columns, margin);
            Block expected = c with { Re = [.. c.Re], Im = [.. c.Im] };
            for (int n = 0; n < rows * columns * depth; n++)
            {
                int i = n / depth / columns, j = n / depth % columns, k = n % depth;
                expected[i, j] += a[i, k] * b[k, j];
            }

            Run(lanes, () => Gemm.Accumulate(a, b, c));
            AssertSameStorage(expected, c);
        }
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void BlasMatchesScalarCodeAtEveryLength(int lanes)
    {
        var random = new Random(2);
        for (int n = 0; n < 6 * 35; n++)
        {
            int rows = 1 + (n % 3), margin = n / 3 % 2, columns = n / 6;
            Block a = random.NextBlock(rows, columns, margin), b = random.NextBlock(rows, columns, margin);
            Block sum = b with { Re = [.. b.Re], Im = [.. b.Im] };
            Complex inner = 0, product = 0;
            double squares = 0;
            for (int entry = 0; entry < rows * columns; entry++)
            {
                var (i, j) = Math.DivRem(entry, columns);
                (inner, product) = (inner + (Complex.Conjugate(a[i, j]) * b[i, j]), product + (a[i, j] * b[i, j]));
                squares += Math.Pow((a[i, j] - b[i, j]).Magnitude, 2);
                sum[i, j] += 0.3 * a[i, j];
            }

            OnGrid.AssertNear(inner, Lanes.With(lanes, () => Blas.Dot(a, b)), 1e-13);
            OnGrid.AssertNear(product, Lanes.With(lanes, () => Blas.Dot(a, b, conjugate: false)), 1e-13);
            Assert.Equal(Math.Sqrt(squares), Lanes.With(lanes, () => Blas.Distance(a, b)), 1e-13);
            Run(lanes, () => Blas.Add(0.3, a, b));
            AssertSameStorage(sum, b);
        }
    }

    [Fact]
    public void AProductIsTheSameOnAnyNumberOfThreads()
    {
        var random = new Random(3);
        Block a = random.NextBlock(150, 70), b = random.NextBlock(70, 33);
        Assert.Equal(Gemm.Multiply(a, b, Workers.Serial).ToArray(), Gemm.Multiply(a, b, new Workers(3)).ToArray());
    }

    [Theory]
    [InlineData(2)]
    [InlineData(64)]
    [InlineData(4, 16)]
    [InlineData(16, 2, 4)]
    [InlineData(128, 128)]
    [InlineData(45)]
    [InlineData(3840)]
    [InlineData(750, 18)]
    [InlineData(10, 27, 20)]
    public void FftMatchesTheDefiningSumAndInverts(params int[] shape)
    {
        var fft = Fft.Of(shape);
        var random = new Random(4);
        Block spectrum = random.NextBlock(fft.Size, 1);
        Complex[] values = spectrum.ToArray();
        fft.Forward(spectrum, new(2));
        foreach (int m in Enumerable.Range(0, 20).Select(_ => random.Next(fft.Size)))
        {
            Complex sum = values.Select((value, n) => value * Complex.FromPolarCoordinates(1, -Math.Tau * Turns(m, n)))
                .Aggregate(Complex.Add);
            OnGrid.AssertNear(sum, spectrum[m, 0], 1e-11);
        }

        fft.Inverse(spectrum, new(2));
        Assert.InRange(values.Zip(spectrum.ToArray(), (a, b) => (a - (b / fft.Size)).Magnitude).Max(), 0, 1e-14);

        double Turns(int m, int n) => shape.Select((length, j) =>
        {
            int stride = Tensor.Size(shape.AsSpan(j + 1));
            return (double)((long)fft.Frequencies(j)[m / stride % length] * (n / stride) % length) / length;
        }).Sum();
    }

    private static void Run(int lanes, Action action) => Lanes.With(lanes, () =>
    {
        action();
        return 0;
    });

    private static void AssertSameStorage(Block expected, Block actual) =>
        Assert.InRange(expected.Re.Concat(expected.Im).Zip(actual.Re.Concat(actual.Im), (x, y) =>
            Math.Abs(x - y)).Append(0).Max(), 0, 1e-13);
}
