using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Tstg.Cli.Output;

/// <summary>Splits a run's wall time into set-up, propagation and everything else, which is output.</summary>
internal sealed class Timings
{
    private readonly Stopwatch _total = Stopwatch.StartNew();
    private double _reading;

    /// <summary>Choosing the settings and preparing the engine.</summary>
    public Stopwatch Setup { get; } = new();

    /// <summary>Moving the state, with its observables and its error estimate.</summary>
    public Stopwatch Propagation { get; } = new();

    public double Total => _total.Elapsed.TotalSeconds;

    public void InputRead() => _reading = Total;

    public JsonObject Seconds()
    {
        double total = Total, setup = Setup.Elapsed.TotalSeconds, propagation = Propagation.Elapsed.TotalSeconds;
        return Summary.Members(
            ["input", "setup", "propagation", "output", "total"],
            [_reading, setup, propagation, total - _reading - setup - propagation, total]);
    }
}
