using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.TensorTrains;

namespace Tstg.States;

/// <summary>
/// A Gaussian packet on grids whose carriers are its momenta. With y = x − q it is a product of one factor for each coordinate
/// and exp(i Σ Cᵢⱼ yᵢ yⱼ) over i &lt; j, so a value costs d operations once its prefix is known.
/// </summary>
internal sealed class PacketFibres
{
    // Suffixes are drawn from a Gaussian this much wider than |ψ|², so that the tails have their say.
    private const double Widening = 2;
    private readonly GaussianPacket _packet;
    private readonly Band[] _axes;
    private readonly WidthMatrix _width;
    private readonly Random _random = new(1);
    private Block? _spread;

    public PacketFibres(GaussianPacket packet, Band[] axes) => (_packet, _axes, _width) = (packet, axes, packet.Shape);

    public bool IsProduct => _width.IsDiagonal;

    /// <summary>The packet, if its width is diagonal.</summary>
    public Train Product() =>
        Train.Product(_axes.Select((axis, j) => BlockAlgebra.Create(1, axis.Points, (_, x) => Complex.Exp(LogFactor(j, x)))));

    /// <summary>See <see cref="Cross.Fibres"/>. Each column has its largest entry scaled to one.</summary>
    public Block At(int k, IReadOnlyList<int[]> prefixes, int suffixes)
    {
        int d = _axes.Length, points = _axes[k].Points;
        _spread ??= Spread();
        Block drawn = _spread.Value.RowRange(k + 1, d - k - 1)
            .Times(BlockAlgebra.Create(d, suffixes, (_, _) => Draws.Normal(_random)));
        Block pulls = BlockAlgebra.Create(k + 1, d - k - 1, (i, j) => Complex.ImaginaryOne * _width[i, k + 1 + j]).Times(drawn);
        Block logs = BlockAlgebra.Create(prefixes.Count * points, k + 1, (row, j) =>
            Offset(j, j < k ? prefixes[row / points][j] : row % points))
            .Times(pulls);
        double height = (_packet.LogDetImC - Enumerable.Range(0, d).Sum(j => Math.Log(_width[j, j].Imaginary))) / 4;
        for (int p = 0; p < prefixes.Count; p++)
        {
            int[] prefix = prefixes[p];
            Complex start = prefix.Select((x, j) => Step(prefix, j, x)).Aggregate((Complex)height, Complex.Add);
            for (int x = 0; x < points; x++)
            {
                Complex log = start + Step(prefix, k, x);
                for (int n = 0; n < suffixes; n++)
                {
                    logs[(p * points) + x, n] += log;
                }
            }
        }

        double[] peaks = [.. Enumerable.Range(0, suffixes)
            .Select(n => k == d - 1 ? 0 : Enumerable.Range(0, logs.Rows).Max(row => logs[row, n].Real))];
        return BlockAlgebra.Create(logs.Rows, suffixes, (row, n) => Complex.Exp(logs[row, n] - peaks[n]));
    }

    private double Offset(int j, int x) => _axes[j][x] - _packet.Position[j];

    private Complex LogFactor(int j, int x) => (Math.Log(_width[j, j].Imaginary * Math.Pow(_axes[j].Spacing, 2) / Math.PI) / 4)
        + (Complex.ImaginaryOne * ((_width[j, j] * Math.Pow(Offset(j, x), 2) / 2) + (_packet.Momentum[j] * Offset(j, 0))));

    // What coordinate j adds to the logarithm, given those before it.
    private Complex Step(int[] prefix, int j, int x)
    {
        Complex pull = 0;
        for (int i = 0; i < j; i++)
        {
            pull += _width[i, j] * Offset(i, prefix[i]);
        }

        return LogFactor(j, x) + (Complex.ImaginaryOne * pull * Offset(j, x));
    }

    // Takes standard normal numbers to the widened distribution; that of |ψ|² has the covariance (2 Im C)⁻¹.
    private Block Spread()
    {
        Complex[,] root = SmallMatrix.Cholesky(SmallMatrix.Invert(SmallMatrix.ImaginaryPart(_packet.Width)).Inverse);
        return BlockAlgebra.Create(_axes.Length, _axes.Length, (i, j) => Widening / Math.Sqrt(2) * root[i, j].Real);
    }
}
