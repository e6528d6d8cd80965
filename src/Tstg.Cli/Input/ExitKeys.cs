using Tstg.Cli.Input.Formulas;
using Tstg.Cli.Input.Toml;
using Tstg.Propagation;

namespace Tstg.Cli.Input;

/// <summary>The key 'exit' of a region.</summary>
internal static class ExitKeys
{
    public static ExitRegion[] Read(Entry? regions, StateNames states) => [.. Names.Members(regions).Index()
        .Where(region => region.Item.Entry["exit"]?.Flag ?? false)
        .Select(region => new ExitRegion(region.Index, states.ChosenIn(region.Item.Entry)))];
}
