using System.Numerics;
using System.Xml.Linq;
using Tstg.Cli.Commands;
using Tstg.Cli.Input;
using Tstg.Cli.Paper;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.PhaseSpace;
using Tstg.Propagation;

namespace Tstg.Cli.Tests.Paper;

public class PaperTests
{
    private static readonly Terminal Quiet = new(TextWriter.Null, TextWriter.Null, interactive: false);
    private static readonly Laboratory Lab = new(Quiet.Warn, default);

    [Fact]
    public void ThePapersBoundHoldsThroughoutItsSecondAndFourthExperiments()
    {
        PaperRuns runs = new(Lab);

        // The errors at the end are those of an independent implementation in NumPy.
        double[] finalErrors = [2.6e-4, 2.6e-5, 1.65e-3, 0.99];
        foreach (var ((_, run), finalError) in runs.Slices.Concat(runs.Kinds).Zip(finalErrors))
        {
            Assert.Equal(run.Error.Select(point => point.X), run.Bound.Select(point => point.X));
            Assert.All(run.Error.Zip(run.Bound), pair => Assert.InRange(pair.First.Y, 0, pair.Second.Y));
            Assert.Equal(1, run.Error[^1].Y / finalError, 0.05);
        }
    }

    [Fact]
    public void BeamsAndBothGalerkinMethodsSolveTheOscillator()
    {
        Problem problem = Setups.Oscillator(0.5);
        Axis line = new(-12, 12, 241);
        PhaseSpaceRule dense = PhaseSpaceRule.Midpoint(Setups.Box(1, 7, 7, 32, 32), 0.5);
        PhaseSpaceRule sparse = PhaseSpaceRule.Midpoint(Setups.Box(1, 3, 3, 6, 6), 0.5);
        Superposition beams =
            Rivals.Beams(Lab, problem.Initial, dense, new(problem.Potential, GaussianKind.Classical, 8, 0.1), Math.PI / 2);
        Galerkin hermite = Galerkin.Hermite(problem, line, 24), gaussian = Galerkin.Gaussian(problem, line, sparse.Basis);

        // A quarter period turns (1, 0) into (0, −1), and the phase by −π/4.
        Complex[] exact =
            Laboratory.Sample(new Superposition([(Complex.FromPolarCoordinates(1, -Math.PI / 4), new([0], [-1], 1, 0.5))]), line);
        Assert.InRange(Laboratory.Distance(Laboratory.Sample(beams, line), exact, line), 0, 1e-8);
        Assert.InRange(Laboratory.Distance(hermite.At(Math.PI / 2), exact, line), 0, 1e-10);
        Assert.InRange(Laboratory.Distance(gaussian.At(Math.PI / 2), exact, line), 0, 1e-4);
        Assert.Equal(1, hermite.Condition, 1e-10);
    }

    [Fact]
    public void TheConditionNumberOfTwoGaussiansFollowsFromTheirOverlap()
    {
        GaussianPacket[] pair = [new([0], [0]), new([0.3], [0.4])];
        double overlap = Math.Exp(-0.25 / 4);
        Assert.Equal(
            (1 + overlap) / (1 - overlap), Galerkin.Gaussian(Setups.Oscillator(1), new(-9, 9, 91), pair).Condition, 1e-9);
    }

    [Fact]
    public void AFigureReplacesItsOwnFilesAndNoOthers()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        string table = Path.Combine(folder.FullName, "fig.csv");
        Panel panel = new("ε < 1, τ", "t", "y", [new("a, b", [(0, 0), (0.5, 1e-3), (1, 2)], 0)]);
        void Write() => PaperCommand.Write([new("fig", "a < b", () => [panel, panel])], folder.FullName, Quiet);
        try
        {
            Write();
            Write();
            Assert.Equal("\"ε < 1, τ\",\"a, b\",0.5,0.001", File.ReadAllLines(table)[2]);
            XDocument picture = XDocument.Load(Path.ChangeExtension(table, "svg"));
            Assert.Equal(
                2, picture.Descendants().Count(element => element.Name.LocalName == "text" && element.Value == panel.Title));
            Assert.Distinct(picture.Descendants().Attributes("id").Select(id => id.Value));

            string index = Path.Combine(folder.FullName, "index.html");
            Assert.Matches("(?s)<h2>a &lt; b</h2>.*href=\"fig.csv\".*<img src=\"fig.svg\"", File.ReadAllText(index));
            File.WriteAllText(index, "my page");
            Assert.Throws<InputException>(Write);
            File.Delete(index);

            // An interrupted command links only to what it has written.
            Assert.Throws<OperationCanceledException>(() => PaperCommand.Write(
                [new("fig", "", () => [panel]), new("late", "", () => throw new OperationCanceledException())],
                folder.FullName, Quiet));
            Assert.Contains("1 of 2", File.ReadAllText(index));
            Assert.DoesNotContain("late.svg", File.ReadAllText(index));

            File.WriteAllText(table, "my data");
            Assert.Throws<InputException>(Write);
            Assert.Equal("my data", File.ReadAllText(table));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
