using System.Runtime.CompilerServices;
using Tstg.Elements;
using Tstg.Numerics;

namespace Tstg.Levels.Lines;

/// <summary>
/// H − E on a mesh, with the modes of each element eliminated. What is left couples only the values at the edges. Its negative
/// pivots and the modes below E together count the levels below E, so none can be skipped.
/// </summary>
internal sealed class LineMatrix
{
    private readonly int _states;
    private readonly int _unknowns;
    private readonly int[] _rows;
    private readonly SymmetricBand _band;
    private double _shift;

    public LineMatrix(LineElement[] elements, int states, bool isRing)
    {
        int count = elements.Length;
        (Elements, _states, _unknowns) = (elements, states, states * (isRing ? count : count - 1));
        _band = new(_unknowns, ((isRing ? 3 : 2) * states) - 1);

        // A ring is numbered down both of its sides at once, which keeps the band narrow. The ends of a line have no unknowns.
        _rows = [.. Enumerable.Range(0, count + 1).SelectMany(edge => Enumerable.Range(0, states).Select(a =>
            isRing ? (states * Math.Min(2 * (edge % count), (2 * (count - (edge % count))) - 1)) + a
            : edge == 0 || edge == count ? -1
            : (states * (edge - 1)) + a))];
    }

    public LineElement[] Elements { get; }

    /// <summary>The Legendre coefficients of a function on one element, for all states.</summary>
    public int Width => _states * Legendre.Size;

    /// <summary>The number of levels below an energy, for which <see cref="Invert"/> is then prepared.</summary>
    [MethodImpl(Lanes.Hot)]
    public int CountBelow(double energy)
    {
        _shift = energy;
        _band.Clear();
        int below = 0, ends = 2 * _states, modes = Elements[0].Modes;
        Span<double> inverse = stackalloc double[modes];
        for (int k = 0; k < Elements.Length; k++)
        {
            RealMatrix matrix = Elements[k].Matrix;
            for (int i = 0; i < modes; i++)
            {
                inverse[i] = Resolvent(matrix[i, i]);
                below += inverse[i] < 0 ? 1 : 0;
            }

            for (int p = 0; p < ends; p++)
            {
                for (int q = 0; q < ends; q++)
                {
                    int row = _rows[(k * _states) + p], column = _rows[(k * _states) + q];
                    if (column < 0 || row < column)
                    {
                        continue;
                    }

                    ReadOnlySpan<double> first = matrix.Row(modes + p), second = matrix.Row(modes + q);
                    double mass = p == q ? Element.OwnMass : Math.Abs(p - q) == _states ? Element.SharedMass : 0;
                    double entry = first[modes + q] - (energy * mass * Elements[k].Range.Length);
                    for (int i = 0; i < modes; i++)
                    {
                        entry -= first[i] * second[i] * inverse[i];
                    }

                    _band[row, column] += entry;
                }
            }
        }

        return below + _band.Factorise();
    }

    /// <summary>Applies (H − E)⁻¹ to the Legendre coefficients of a function.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Invert(Span<double> function)
    {
        int modes = Elements[0].Modes;
        double[] edges = new double[_unknowns], modal = new double[Width];
        for (int k = 0; k < Elements.Length; k++)
        {
            Span<double> part = function.Slice(k * Width, Width);
            LineElement element = Elements[k];
            for (int i = 0; i < Width; i++)
            {
                modal[i] = RealMatrix.Dot(element.Basis.Row(i), part) * (i < modes ? Resolvent(element.Matrix[i, i]) : 1);
                if (i >= modes && _rows[(k * _states) + i - modes] is >= 0 and int row)
                {
                    edges[row] += modal[i] - RealMatrix.Dot(modal.AsSpan(0, modes), element.Matrix.Row(i));
                }
            }

            modal.CopyTo(part);
        }

        _band.Solve(edges);
        for (int k = 0; k < Elements.Length; k++)
        {
            Span<double> part = function.Slice(k * Width, Width);
            LineElement element = Elements[k];
            part.CopyTo(modal);
            part.Clear();
            for (int i = Width - 1; i >= 0; i--)
            {
                if (i >= modes)
                {
                    modal[i] = _rows[(k * _states) + i - modes] is >= 0 and int row ? edges[row] : 0;
                }

                for (int end = modes; end < Width && i < modes; end++)
                {
                    modal[i] -= element.Matrix[end, i] * modal[end] * Resolvent(element.Matrix[i, i]);
                }

                RealMatrix.Add(modal[i], element.Basis.Row(i), part);
            }
        }
    }

    /// <summary>⟨f|H|g⟩, with the errors that rounding and the quadrature of V give it if f is g.</summary>
    public (double Value, double Error) Energy(ReadOnlySpan<double> f, ReadOnlySpan<double> g)
    {
        double value = 0, error = 0;
        for (int k = 0; k < Elements.Length; k++)
        {
            var (own, doubt) = Elements[k].Energy(f.Slice(k * Width, Width), g.Slice(k * Width, Width));
            (value, error) = (value + own, error + doubt);
        }

        return (value, error);
    }

    [MethodImpl(Lanes.Inline)]
    private double Resolvent(double mode) => 1 / (mode == _shift ? Rounding.Unit * (1 + Math.Abs(mode)) : mode - _shift);
}
