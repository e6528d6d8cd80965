using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace Tstg.Cli.Tests;

public class NoticeTests
{
    private const string Notices = "THIRD-PARTY-NOTICES";

    [Theory]
    [InlineData("Tstg")]
    [InlineData("Tstg.Cli")]
    public void EveryShippedPackageIsListedUnderItsLicence(string project)
    {
        string notices = File.ReadAllText(Repository.PathOf(Notices));
        JsonNode assets = JsonNode.Parse(File.ReadAllText(Repository.PathOf($"src/{project}/obj/project.assets.json")))!;
        string[] shipped = [.. assets["targets"]!.AsObject().SelectMany(target => target.Value!.AsObject())
            .Where(package => (string?)package.Value!["type"] == "package" && package.Value["runtime"] is not null)
            .Select(package => package.Key).Distinct()];
        Assert.NotEmpty(shipped);
        Assert.All(shipped, package =>
        {
            string folder = assets["packageFolders"]!.AsObject()
                .Select(root => Path.Combine(root.Key, package.ToLowerInvariant())).First(Directory.Exists);
            XElement[] facts = [.. XDocument.Load(Directory.GetFiles(folder, "*.nuspec")[0]).Descendants()];
            string licence = facts.Single(fact => fact.Name.LocalName == "license").Value;
            string section =
                Assert.Single(notices.Split("Under the "), part => part.Contains($"\n{package.Split('/')[0]}, http"));
            Assert.StartsWith($"{licence} licence", section);
            Assert.All(facts.Where(fact => fact.Name.LocalName == "copyright"), line => Assert.Contains(line.Value, section));
        });
        Assert.Contains(
            XDocument.Load(Repository.PathOf($"src/{project}/{project}.csproj")).Descendants("None"),
            item => (string?)item.Attribute("Include") == $"../../{Notices}" && (string?)item.Attribute("Pack") == "true");
    }
}
