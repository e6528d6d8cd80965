using Tstg.Cli.Input;
using Tstg.Gaussians;
using Tstg.Potentials;

namespace Tstg.Cli.Tests.Input;

/// <summary>States, couplings, definitions, pulses and observables, as they are read.</summary>
public class EquationTests : Workspace
{
    private const string Coupled = """
        [system]
        coordinates = ["x"]
        [parameters]
        w = [1, 2.5]
        [definitions]
        "well(n)" = "w[n]*x^2/2"
        [states]
        a = "well(1)"
        b = "well(2) + 1"
        [couplings]
        a.b = "0.1*E(t)"
        [pulses.E]
        shape = "sin2"
        amplitude = 2
        frequency = 1
        duration = 4
        [initial]
        position = 1
        [time]
        end = 2

        """;

    [Fact]
    public void TheSectionsBecomeTheProblem()
    {
        Job job = Read(Coupled + "[observables]\nmu = \"2*x\"", "initial.state=b", "system.potential=x", "states.c=7");
        Assert.Empty(job.Warnings);
        Assert.Equal([2, 6, 7], job.Problem.States.Select(state => state.Value([2])));
        Assert.Equal((2, 4), (job.Problem.Potential.Value([2]), job.Problem.Observables[0].Value([2])));
        var (first, second, coupling) = Assert.Single(job.Problem.Couplings);
        Assert.Equal((0, 1, 0.2), (first, second, Assert.IsType<Formula>(coupling).At(2).Value([0])));
        Assert.Equal([false, true, false], Assert.IsType<StateVector>(job.Problem.Initial).Components.Select(c => c is not null));
        Assert.Equal(job.Identity, Read(job.Text).Identity);
    }

    [Theory]
    [InlineData("a.b = ", "a.B = ", "11:3", "no state 'B'. Did you mean 'b'?")]
    [InlineData("a.b = ", "upper.b = ", "11:1", "no state 'upper'. Choose from: a, b")]
    [InlineData("a.b = ", "a.a = ", "11:3", "to itself")]
    [InlineData("a.b = ", "\"a.b\" = ", "11:1", "must name two states")]
    [InlineData("a.b = ", "b.a = 1\na.b = ", "12:3", "already given as 'couplings.b.a' on line 11")]
    [InlineData("a.b = ", "a.b = 1\na.b = ", "12:3", "already given on line 11")]
    [InlineData("0.1*E(t)", "0.1*exp(i*t)", "11:16", "Formulas are real")]
    [InlineData("position = 1", "position = 1\nstate = \"c\"", "19:9", "no state 'c'")]
    [InlineData("[time]", "[regions.r]\nmin = 0\nstate = \"c\"\n[time]", "21:9", "no state 'c'")]
    [InlineData("[time]", "[overlaps.o]\nposition = 0\nstate = 1\n[time]", "21:9", "must be text")]
    [InlineData("[time]", "[observables]\np_x = \"x\"\n[time]", "20:1", "column mean_p_x")]
    [InlineData("[time]", "[observables]\n\"=1,2\" = \"x\"\n[time]", "20:1", "cannot be a name")]
    [InlineData("b = \"well(2)", "\"<b>\" = \"well(2)", "9:1", "cannot be a name")]
    [InlineData("a = \"well(1)\"\nb = \"well(2) + 1\"", "", "7:2", "is empty")]
    [InlineData("w[n]*x^2/2", "w[n]*y^2/2", "6:19", "'y' is neither")]
    [InlineData("w[n]*x^2/2\"", "k\"\nk = \"2*well(1)\"", "7:8", "circular: well -> k -> well")]
    [InlineData("\"well(n)\"", "well(n)", "6:5", "needs double quotes, as in \"J(x)\"")]
    [InlineData("\"well(n)\"", "\"well(n\"", "6:1", "cannot be defined")]
    [InlineData("[states]", "w2 = \"1\"\n[states]", "7:1", "has the name of a parameter")]
    [InlineData("[states]", "\"E(s)\" = \"1\"\n[states]", "7:1", "has the name of 'pulses.E'")]
    [InlineData("[definitions]", "w2 = 3\n[definitions]", "5:1", "both define 'w2'")]
    [InlineData("[1, 2.5]", "[]", "4:5", "is empty")]
    [InlineData("[1, 2.5]", "[1, [2]]", "4:9", "must be a finite number")]
    [InlineData("[parameters]", "mass = 1\nfrequencies = 1\n[parameters]", "4:15", "Keep one")]
    [InlineData("amplitude = 2", "amplitude = \"1e13 W/cm^2\"", "14:13", "must be a field strength")]
    [InlineData("amplitude = 2", "intensity = 1e13", "14:13", "with its unit")]
    [InlineData("amplitude = 2", "intensity = \"-1 W/cm^2\"", "14:13", "greater than zero")]
    [InlineData("frequency = 1", "wavelength = 800", "15:14", "with its unit")]
    [InlineData("frequency = 1", "frequency = 1\nwavelength = \"1 um\"", "16:14", "Keep one")]
    [InlineData("frequency = 1", "frequency = \"800 nm\"", "15:13", "must be an energy")]
    [InlineData("duration = 4", "duration = 1e-200", "12:9", "duration from")]
    [InlineData("sin2", "gaussian", "12:9", "'pulses.E.centre' is missing")]
    public void BadInputIsLocated(string good, string bad, string place, string saying)
    {
        InputException fault = Assert.Throws<InputException>(() => Read(Coupled.Replace(good, bad)));
        Assert.Contains(saying, fault.Message);
        Assert.EndsWith($":{place}", $"{fault.Place}");
    }

    [Fact]
    public void ThereAreAtMost32States()
    {
        string[] more = [.. Enumerable.Range(3, 31).Select(n => $"states.s{n}=0")];
        Assert.Equal(32, Read(Coupled, more[..^1]).Problem.States.Count);
        Assert.Contains("33 states, and the limit is 32", Assert.Throws<InputException>(() => Read(Coupled, more)).Message);
    }

    /// <summary>The atomic unit of field is 5.14220675e11 V/m, whose intensity is 3.5094455e16 W/cm².</summary>
    [Theory]
    [InlineData("amplitude = \"5142.20675 MV/cm\"", "wavelength = \"45.5633525 nm\"")]
    [InlineData("amplitude = \"514.220675 V/nm\"", "wavelength = \"0.0455633525 um\"")]
    [InlineData("amplitude = \"5.14220675e11 V/m\"", "frequency = \"6579.68392 THz\"")]
    [InlineData("amplitude = \"51.4220675 V Å⁻¹\"", "frequency = \"219474.631 cm-1\"")]
    [InlineData("intensity = \"3.5094455e16 W/cm^2\"", "frequency = \"27.2113862 eV\"")]
    [InlineData("intensity = \"35094.455 TW cm-2\"", "frequency = \"1 au\"")]
    [InlineData("intensity = \"3.5094455e20 W/m2\"", "wavelength = \"455.633525 angstrom\"")]
    public void LaboratoryUnitsBecomeAtomicOnes(string strength, string colour)
    {
        Job job = Read(Coupled.Replace("amplitude = 2", strength).Replace("frequency = 1", colour), "pulses.E.phase=90 deg");
        Assert.Equal(1, job.Pulses["E"].Amplitude, 2e-8);
        Assert.Equal(1, job.Pulses["E"].Frequency, 2e-8);
        Assert.Equal(Math.PI / 2, job.Pulses["E"].Phase, 1e-15);
        Assert.Equal("1 au", job.Show(1, Cli.Input.Units.Kind.Length, 0));
    }

    [Fact]
    public void FrequenciesMakeDimensionlessCoordinates()
    {
        Job job = Read(Coupled, "system.frequencies=['0.1 eV']");
        Assert.Equal(272.11386246, job.Masses![0], 1e-7);
        Assert.Equal("1", job.Show(1, Cli.Input.Units.Kind.Length, 0));
        Assert.Contains("dimensionless",
            Assert.Throws<InputException>(() => Read(Coupled, "system.frequencies=1", "initial.position=1 bohr")).Message);
    }

    [Fact]
    public void WhatNoFormulaReachesGetsAWarning()
    {
        Job job = Read(Coupled, "couplings.a.b=0.1", "parameters.n=1", "parameters.k=[1]", "definitions.spare=k1");
        Assert.Equal(
            ["parameters.n", "parameters.k", "pulses.E", "definitions.spare"], job.Warnings.Select(text => text.Split('\'')[1]));
        Assert.Contains("hides the time", Assert.Single(Read(Coupled, "parameters.t=1").Warnings));
    }

    [Fact]
    public void PacketsOnSeveralStatesAreNormalisedTogether()
    {
        Job job = Read(
            Coupled, "initial=[{position=0, amplitude=3}, {position=0, state='b'}, {position=0, state='b', amplitude=3}]");
        double[] norms = [.. Assert.IsType<StateVector>(job.Problem.Initial).Components.Select(part => part!.Norm)];
        Assert.Equal([0.6, 0.8], norms, (a, b) => Math.Abs(a - b) < 1e-14);
        Assert.Contains("cancel", Assert.Throws<InputException>(
            () => Read(Coupled, "initial=[{position=0, amplitude=0}, {position=0, state='b', amplitude=0}]")).Message);
    }
}
