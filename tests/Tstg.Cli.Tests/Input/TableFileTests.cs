using System.Text;
using Tstg.Cli.Input;

namespace Tstg.Cli.Tests.Input;

public class TableFileTests
{
    private const string Clean = "1,-0.5\n1.5,0.25\n2,1000\n3.25,0.001\n";

    [Theory]
    [InlineData(Clean)]
    [InlineData("3.25 1D-3\n  1\t\t−0.5\n2   1.0d+03\n1.5 .25")]
    [InlineData("Scan of OH, 2024\nr;E\n;\n1;-0,5\n1,5;0,25\n\n2;1000\n3,25;1E-03;\n")]
    [InlineData("1\t-0,5\n1,5\t0,25\n2\t1000\n3,25\t0,001\n")]
    [InlineData("1 -0,5\n1,5 0,25\n2 1000\n3,25 0,001\n")]
    [InlineData("\"r\",\"E\"\n\"1\",\"-0,5\"\n\"1,5\",\"0,25\"\n\"2\",\"1000\"\n\"3,25\",\"0,001\"\n")]
    [InlineData("2 Pi state of OH\n# 9 9\n1, -0.5 # well\n% 7,7\n1.5, 0.25\n2 , 1000 ! wall\n3.25, 0.001\n")]
    [InlineData(",,\n,r,E\n,1,-0.5\n,1.5,0.25\n,2,1000\n,3.25,0.001\n")]
    public void EveryDialectGivesTheSamePoints(string text) => AssertClean(text);

    [Fact]
    public void EveryEncodingAndLineEndGivesTheSamePoints()
    {
        Encoding[] encodings =
        [
            new UTF8Encoding(true), Encoding.Unicode, Encoding.BigEndianUnicode, new UnicodeEncoding(false, false),
            Encoding.UTF32, Encoding.Latin1,
        ];
        string[] ends = ["\n", "\r\n", "\r"];
        foreach (var (encoding, end) in encodings.SelectMany(encoding => ends.Select(end => (encoding, end))))
        {
            List<string> warnings = [];
            byte[] bytes = [.. encoding.GetPreamble(), .. encoding.GetBytes($"{Clean}# Å".Replace("\n", end))];
            string text = new InputFile("t", bytes).Text(warnings.Add);
            AssertClean(text);
            Assert.EndsWith("Å", text);
            Assert.Equal(encoding == Encoding.Latin1 ? 1 : 0, warnings.Count);
        }
    }

    [Fact]
    public void ColumnsCanBeChosen() =>
        AssertClean("n,E,r\na,-0.5,1\nb,0.25,1.5\nc,1000,2\nd,0.001,3.25\n", [3, 2]);

    [Theory]
    [InlineData(Clean + "1.5,7", 5, "already on line 2")]
    [InlineData(Clean + "4,NaN", 5, "'NaN' is not a finite number")]
    [InlineData(Clean + "4", 5, "too few")]
    [InlineData(Clean + "Total,12", 5, "'Total'")]
    [InlineData("0.5,O.3\n" + Clean, 1, "'O.3'")]
    [InlineData("1,0,2,5\n2,0,3,5\n", 1, "4 columns")]
    [InlineData("1;0.5\n2;1,234\n3;4\n4;5", 2, "thousands")]
    public void DoubtfulRowsAreRefusedWithTheirLine(string text, int line, string cause)
    {
        InputException fault = Assert.Throws<InputException>(() => TableFile.Read("t", text, _ => { }));
        Assert.Contains(cause, fault.Message);
        Assert.Equal(line, fault.Place!.Line);
    }

    [Theory]
    [InlineData("0.5,#N/A")]
    [InlineData("O.5,0.3")]
    public void ATitleThatMayBeDamagedDataIsReported(string first)
    {
        List<string> warnings = [];
        Assert.Equal(4, TableFile.Read("t", $"r,E\n{first}\n{Clean}", warnings.Add).Length);
        Assert.Contains("Line 2", Assert.Single(warnings));
    }

    [Fact]
    public void ColumnsThatLookSwappedAreReported()
    {
        List<string> warnings = [];
        TableFile.Read("t", "9,1\n0,2\n3,3\n4,4", warnings.Add);
        Assert.Contains("columns = [2, 1]", Assert.Single(warnings));
    }

    [Fact]
    public void DamagedTablesAreAscendingOrRefused() => Mutation.AreReadOrRefused<string, InputException>(
        Mutation.Of("r,E\n" + Clean + "5,6\n", ", ; \" \n \t # . - e 1e999 nan 0 | x", 3000),
        text =>
        {
            TablePoint[] points = TableFile.Read("t", text, _ => { });
            Assert.True(points.Zip(points.Skip(1)).All(pair => pair.First.X < pair.Second.X));
            Assert.True(points.All(point => double.IsFinite(point.Y)));
        });

    private static void AssertClean(string text, int[]? columns = null)
    {
        TablePoint[] points = TableFile.Read("t", text, Assert.Fail, columns);
        Assert.Equal([1, 1.5, 2, 3.25], points.Select(point => point.X));
        Assert.Equal([-0.5, 0.25, 1000, 0.001], points.Select(point => point.Y));
    }
}
