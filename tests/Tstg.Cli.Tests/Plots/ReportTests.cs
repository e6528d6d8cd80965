namespace Tstg.Cli.Tests.Plots;

public class ReportTests : Workspace
{
    private string Page => PathOf("out/report.html");

    [Fact]
    public void TheReportCommandDrawsTheSamePageFromThePublishedFiles()
    {
        Run(Oscillator + "[regions.right]\nmin = 0").Exits(0);
        string page = File.ReadAllText(Page);
        File.Delete(Page);
        Directory.Delete(PathOf("out/checkpoint"), recursive: true);
        Tstg("report", Out).Exits(0);
        Assert.Equal(page, File.ReadAllText(Page));
    }

    [Fact]
    public void ThePageNeedsNoNetworkAndUsersTextStaysText()
    {
        Run(Oscillator + "# </script><img src=x> <!-- {{data}}").Exits(0);
        string page = File.ReadAllText(Page);
        Assert.DoesNotMatch("<img|<!--|https?://", page);
        Assert.Contains(@"\u003C/script\u003E", page);
    }

    [Theory]
    [InlineData("frames.h5")]
    [InlineData("observables.csv")]
    [InlineData("summary.json")]
    public void DamagedResultsAreRefusedAndTheOldPageStays(string name)
    {
        Run(Oscillator).Exits(0);
        Write($"out/{name}", "t\n1,2,3");
        string[] before = Fingerprints();
        Tstg("report", Out).Exits(2, "damaged");
        Assert.Equal(before, Fingerprints());
    }
}
