using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>A square complex matrix that knows, for each group of rows, the columns beyond which its entries are negligible.</summary>
internal sealed class BandMatrix
{
    private const int RowsPerGroup = 8;

    // The entries of the matrices used here are at most about one.
    private const double Negligible = 1e-18;

    private readonly (int First, int End)[] _columns;

    /// <summary>Takes over these entries.</summary>
    [MethodImpl(Lanes.Hot)]
    public BandMatrix(Block entries)
    {
        Entries = entries;
        _columns = new (int, int)[(Size + RowsPerGroup - 1) / RowsPerGroup];
        for (int group = 0; group < _columns.Length; group++)
        {
            int first = Size, end = 0;
            for (int row = group * RowsPerGroup; row < Math.Min(Size, (group + 1) * RowsPerGroup); row++)
            {
                Span<double> re = entries.RealRow(row), im = entries.ImaginaryRow(row);
                for (int column = 0; column < re.Length; column++)
                {
                    if (Math.Abs(re[column]) + Math.Abs(im[column]) < Negligible)
                    {
                        re[column] = im[column] = 0;
                    }
                    else
                    {
                        (first, end) = (Math.Min(first, column), Math.Max(end, column + 1));
                    }
                }
            }

            _columns[group] = first < end ? (first / Lanes.Widest * Lanes.Widest, Math.Min(Lanes.Pad(end), Size)) : (0, 0);
            Stored += (long)RowsPerGroup * (_columns[group].End - _columns[group].First);
        }
    }

    public Block Entries { get; }

    public int Size => Entries.Rows;

    /// <summary>The entries that a product must read.</summary>
    public long Stored { get; }

    [MethodImpl(Lanes.Hot)]
    public Block Apply(Block vector, Workers workers)
    {
        const int SerialUpTo = 60_000;
        var result = new Block(Size, 1);
        if (Stored < SerialUpTo)
        {
            for (int group = 0; group < _columns.Length; group++)
            {
                AddProduct(group, vector, result, (0, 1));
            }
        }
        else
        {
            ApplyInParallel(vector, result, workers);
        }

        return result;
    }

    public BandMatrix Times(BandMatrix other, Workers workers)
    {
        var product = new Block(Size, Size);
        workers.For(_columns.Length, (group, _) =>
        {
            int first = Size, end = 0;
            for (int k = _columns[group].First / RowsPerGroup; k * RowsPerGroup < _columns[group].End; k++)
            {
                (int from, int to) = other._columns[k];
                (first, end) = from < to ? (Math.Min(first, from), Math.Max(end, to)) : (first, end);
            }

            AddProduct(group, other.Entries, product, (first, end));
        });
        return new(product);
    }

    /// <summary>By repeated squaring.</summary>
    public BandMatrix Power(long exponent, Workers workers, CancellationToken cancellation)
    {
        if (exponent == 1)
        {
            return this;
        }

        BandMatrix half = Power(exponent / 2, workers, cancellation);
        cancellation.ThrowIfCancellationRequested();
        BandMatrix even = half.Times(half, workers);
        return exponent % 2 == 0 ? even : Times(even, workers);
    }

    private void ApplyInParallel(Block vector, Block result, Workers workers) =>
        workers.For(_columns.Length, (group, _) => AddProduct(group, vector, result, (0, 1)));

    [MethodImpl(Lanes.Hot)]
    private void AddProduct(int group, in Block right, in Block product, (int First, int End) columns)
    {
        int row = group * RowsPerGroup, rows = Math.Min(RowsPerGroup, Size - row), width = columns.End - columns.First;
        var (first, end) = _columns[group];
        if (first < end && width > 0)
        {
            Gemm.Accumulate(
                Entries.Slice(row, rows, first, end - first),
                right.Slice(first, end - first, columns.First, width),
                product.Slice(row, rows, columns.First, width));
        }
    }
}
