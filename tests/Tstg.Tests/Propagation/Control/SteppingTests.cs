using Tstg.Propagation.Control;

namespace Tstg.Tests.Propagation.Control;

/// <summary>The step rule, the budget and the loop, on errors whose best step is known in closed form.</summary>
public class SteppingTests
{
    private const double Tolerance = 1e-6, End = 10;

    [Theory]
    [InlineData(5)]
    [InlineData(1e-5)]
    public void TheStepSettlesWhereTheErrorMeetsItsShare(double first)
    {
        var stepper = new ModelStepper(first, (_, h) => 3 * Math.Pow(h, 4));
        RunContext run = Run(stepper);
        double fewest = End / Math.Pow(Tolerance / End / 3, 0.25);
        Assert.InRange(run.Tally.Steps, fewest, 1.25 * fewest);
        Assert.InRange(run.Budget.Used, Tolerance / 2, Tolerance);
        Assert.InRange(run.Tally.Retries, 0, 4);
        Assert.Empty(run.Warnings);
    }

    [Fact]
    public void WhateverTheErrorsDoTheStridesTileTheRunAndMeetTheTolerance()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            double size = Math.Pow(10, random.Between(-3, 3)), at = random.Between(0, End), order = random.Between(2, 6);
            var stepper =
                new ModelStepper(random.Between(0.01, 3), (t, h) => size * (t > at ? 1e3 : 1) * Math.Pow(h, order) * 1e-4)
                {
                    Tabulates = trial % 2 == 0,
                    Leak = Math.Pow(10, random.Between(-9, -3)),
                    Enlargements = 9,
                };
            RunContext run = Run(stepper, every: random.Between(0.3, End));
            Assert.InRange(run.Budget.Used, 0, Tolerance);
            Assert.Equal(
                [.. stepper.Accepted.Select(stride => stride.Start), End], [0, .. stepper.Accepted.Select(stride => stride.End)],
                (a, b) => Math.Abs(a - b) < 1e-12);
        }
    }

    [Fact]
    public void AStepWithCostlyTablesTakesFewLengths()
    {
        var stepper = new ModelStepper(0.1, (t, h) => (2 + Math.Sin(t)) * Math.Pow(h, 4)) { Tabulates = true };
        Run(stepper, every: End);
        Assert.InRange(stepper.Accepted.DistinctBy(stride => stride.Step).Count(), 1, 3);
    }

    [Fact]
    public void AFloorThatNoStepRemovesIsGivenUpAndNamed()
    {
        var stepper = new ModelStepper(0.5, (_, h) => 1e-4 + (1e-4 * Math.Pow(h, 4)));
        RunContext run = Run(stepper);
        Assert.Equal(["Integrator"], run.Warnings);
        Assert.InRange(run.Budget.Used, 1e-3, 1.1e-3);
        Assert.InRange(run.Tally.Steps, 20, 200);
    }

    [Fact]
    public void BesideAnUnavoidableErrorTheStepIsNotRefinedForNothing()
    {
        RunContext run = Run(new ModelStepper(0.5, (_, h) => Math.Pow(h, 4)) { Leak = 1e-3 });
        Assert.Equal(["Edge"], run.Warnings);
        Assert.InRange(run.Budget.Spent.Of(Cause.Integrator) / run.Budget.Spent.Of(Cause.Edge), 0.02, 0.3);
    }

    [Fact]
    public void APinnedStepIsKept()
    {
        RunContext run = Run(new ModelStepper(0.1, (_, h) => Math.Pow(h, 4), pinned: true));
        Assert.Equal((100, 0), (run.Tally.Steps, run.Tally.Retries));
        Assert.Equal(1e-3, run.Budget.Used, 1e-15);
        Assert.Equal(["Integrator"], run.Warnings);
    }

    [Theory]
    [InlineData(11, false)]
    [InlineData(1000, true)]
    public void AnExtendedRunStartsAgainOnlyIfTooLittleIsLeft(double later, bool restarts)
    {
        static double Rate(double t, double h) => Math.Pow(h, 4);
        var first = new ModelStepper(1, Rate);
        var loop = new SteppingLoop(Context(End, End), first);
        loop.Advance(0, End, End);

        var second = new ModelStepper(1, Rate);
        RunContext run = Context(later, End);
        var longer = new SteppingLoop(run, second);
        longer.Restore(loop.Save().Fields, End);
        longer.Advance(End, later - End, later);
        Assert.Equal(restarts ? 0 : End, second.Accepted[0].Start);
        Assert.InRange(run.Budget.Used, 0, Tolerance);
    }

    [Fact]
    public void TheBudgetSpreadsWhatIsLeftOverTheTimeThatIsLeft()
    {
        var budget = new Budget(End, 1, isFixed: false) { Initial = 0.18 };
        budget.Spend(Cause.Dropped, 0.2);
        Stride stride = budget.Plan(4, 0.5, 2);
        Assert.Equal(0.6 / 6, stride.Allowed, 1e-15);
        Assert.Equal(0.6 - (0.75 * 5 / End), stride.Acceptable, 1e-15);
        Assert.Equal(0.6, budget.Plan(9, 0.5, 2).Allowed, 1e-15);
    }

    private static RunContext Context(double end, double every) => new(new(Runs.Line("0", 0)), new(end, every), Tolerance, new());

    private static RunContext Run(ModelStepper stepper, double every = 1)
    {
        RunContext run = Context(End, every);
        var loop = new SteppingLoop(run, stepper);
        for (int n = 1; n < run.Times.Count; n++)
        {
            loop.Advance(run.Times[n - 1], run.Times.Before(n), run.Times[n]);
        }

        return run;
    }
}
