using System.Numerics;
using Tstg.Cli.Input.Toml;
using Tstg.Cli.Input.Units;
using Tstg.Gaussians;

namespace Tstg.Cli.Input;

/// <summary>Reads [initial] and [overlaps.NAME]: a packet, a sum of packets with unit norm, or a stored state.</summary>
internal sealed class StateReader(int dimension, double epsilon, Quantities units, StoredStates? stored)
{
    /// <summary>Null for a stored state, if those are not to be read.</summary>
    public WaveFunction? Read(Entry state)
    {
        try
        {
            return state.Items switch
            {
                [] => throw state.Error("is empty. Give it a position."),
                [var only] when only["run"] is not null => stored?.Final(only),
                [var only] when only["file"] is not null => stored?.Sampled(only),
                [var only] when only["amplitude"] is null => Packet(only),
                { Count: > Limits.Packets } => throw state.Error($"has more than the limit of {Limits.Packets} packets."),
                var terms =>
                    new Superposition([.. terms.Select(term => (Amplitude(term["amplitude"]), Packet(term)))]).Normalised(),
            };
        }
        catch (Exception fault) when (fault is ArgumentException or InvalidOperationException)
        {
            throw state.Error($"cannot be used. {Faults.Text(fault)}");
        }
    }

    private static Complex Amplitude(Entry? entry) => entry?.Items switch
    {
        null => 1,
        [var real] => real.Number,
        [var real, var imaginary] => new Complex(real.Number, imaginary.Number),
        _ => throw entry.Error("must be [re, im], as in [1, 0]."),
    };

    private GaussianPacket Packet(Entry packet)
    {
        if ((packet["file"] ?? packet["run"]) is { } file)
        {
            throw file.Error("cannot be one term of a sum. Add the states up in one file.");
        }

        packet.Only("position", "momentum", "im_c", "re_c", "sigma", "amplitude", "file", "run");
        double[] position = units.PerCoordinate(packet.Required("position", "position = 0"), dimension, Kind.Length);
        double[] momentum = packet["momentum"] is { } given
            ? units.PerCoordinate(given, dimension, Kind.Momentum)
            : new double[dimension];
        double[][] real = Matrix(packet["re_c"], 0), imaginary = Matrix(packet["im_c"], 1);
        if (packet["sigma"] is { } sigma)
        {
            imaginary = packet["im_c"] is null
                ? Diagonal(sigma.PerCoordinate(dimension, item => epsilon / (2 * Math.Pow(units.Positive(item, Kind.Length), 2))))
                : throw sigma.Error("and im_c both give the width. Keep one of the two.");
        }

        var width = new Complex[dimension, dimension];
        for (int i = 0; i < dimension; i++)
        {
            for (int j = 0; j < dimension; j++)
            {
                width[i, j] = new(real[i][j], imaginary[i][j]);
            }
        }

        try
        {
            return new(position, momentum, width, epsilon);
        }
        catch (ArgumentException fault)
        {
            throw (packet["im_c"] ?? packet["sigma"] ?? packet).Error(
                $"cannot be used. {Faults.Text(fault)} Give positive numbers, or a symmetric matrix with positive eigenvalues.");
        }
    }

    private double[][] Matrix(Entry? entry, double otherwise)
    {
        if (entry is null || entry.Items.All(row => row.Value is not List<Entry>))
        {
            return Diagonal(
                entry is null ? [.. Enumerable.Repeat(otherwise, dimension)] : units.PerCoordinate(entry, dimension, Kind.Width));
        }

        double[][] rows = entry.PerCoordinate(dimension, row => row.Value is List<Entry>
            ? units.PerCoordinate(row, dimension, Kind.Width)
            : throw row.Error("mixes numbers and rows. Put every row of the matrix in brackets."));
        for (int i = 0; i < dimension; i++)
        {
            for (int j = 0; j < i; j++)
            {
                double scale = Math.Abs(rows[i][i]) + Math.Abs(rows[j][j]) + Math.Abs(rows[i][j]);
                if (Math.Abs(rows[i][j] - rows[j][i]) > 1e-9 * scale)
                {
                    throw entry.Items[i].Items[j].Error($"must be symmetric. This differs from row {j + 1}, column {i + 1}.");
                }
            }
        }

        return rows;
    }

    private double[][] Diagonal(double[] entries) => [.. entries.Select((value, i) =>
    {
        var row = new double[dimension];
        row[i] = value;
        return row;
    })];
}
