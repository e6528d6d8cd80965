using System.Numerics;
using Tstg.Bench.Study;

namespace Tstg.Bench.Coupled;

/// <summary>A wave on each surface, all on the same windows.</summary>
internal sealed record Spinor(Wave[] Parts)
{
    public Window[] Windows => Parts[0].Windows;

    public int Points => Parts[0].Values.Length;

    public double Cell => Parts[0].Cell;

    public static Spinor Initial(Setup setup, Window[] windows) => new([.. Enumerable.Range(0, setup.Surfaces).Select(a =>
        Wave.Initial(new([], [.. setup.Start.Where(term => term.Packets[0].Surface == a)]), windows))]);

    /// <summary>A function of u and v at the points of some windows, in C order.</summary>
    public static double[] Tabulate(Window[] windows, Func<double, double, double> function)
    {
        int inner = windows.Length > 1 ? windows[1].Points : 1;
        var values = new double[windows[0].Points * inner];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = function(windows[0].Node(i / inner), windows.Length > 1 ? windows[1].Node(i % inner) : 0);
        }

        return values;
    }

    public Spinor Map(Func<Wave, Wave> change) => new([.. Parts.Select(change)]);

    public Spinor Copy() => Map(wave => wave with { Values = [.. wave.Values] });

    public Marginal Positions(int axis) => Total(wave => wave.Positions(axis));

    public Marginal Momenta(int axis) => Total(wave => wave.Momenta(axis));

    /// <summary>With at least this many times the points along each axis.</summary>
    public Spinor Refined(int factor) => Map(part =>
        Enumerable.Range(0, Windows.Length).Aggregate(part, (wave, a) =>
            wave.Refined(a, Stockham.Size(factor * Windows[a].Points))));

    /// <summary>The probability at each point.</summary>
    public double[] Probabilities()
    {
        var (sums, cell) = (new double[Points], Cell);
        foreach (Complex[] values in Parts.Select(wave => wave.Values))
        {
            for (int i = 0; i < sums.Length; i++)
            {
                sums[i] += cell * Wave.Squared(values[i]);
            }
        }

        return sums;
    }

    private Marginal Total(Func<Wave, Marginal> own) =>
        Parts.Select(own).Aggregate((a, b) => a with { Weights = [.. a.Weights.Zip(b.Weights, (x, y) => x + y)] });
}
