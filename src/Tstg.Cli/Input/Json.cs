using System.Text.Json.Nodes;

namespace Tstg.Cli.Input;

/// <summary>Builds JSON without reflection, which is slow to start.</summary>
internal static class Json
{
    public static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> convert)
    {
        JsonArray list = [];
        foreach (T item in items)
        {
            list.Add(convert(item));
        }

        return list;
    }
}
