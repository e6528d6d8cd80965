using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Tstg.Cli.Input.Toml;

/// <summary>Builds a tree of entries from Tomlyn's syntax tree, which alone knows where each value stands.</summary>
internal sealed class TomlReader
{
    private readonly Place _start;
    private readonly HashSet<Entry> _headed = [];

    private TomlReader(Place start) => _start = start;

    public static Entry Read(string source, string text) => new TomlReader(new(source, text, 0)).Document();

    private Entry Document()
    {
        Entry root = Entry.Table("", _start);
        DocumentSyntax document = Parse();
        Fill(root, document.KeyValues);
        foreach (TableSyntaxBase section in document.Tables)
        {
            var (parent, name, place) = Descend(root, section.Name!);
            Entry table = Entry.Table(parent.PathOf(name), place);
            Entry? earlier = parent[name];
            if (section is TableArraySyntax && earlier is null or { Value: List<Entry> })
            {
                earlier ??= parent.Members[name] = new(table.Path, place, place, new List<Entry>());
                ((List<Entry>)earlier.Value).Add(table);
            }
            else if (section is TableSyntax && earlier is { IsTable: true } && !_headed.Contains(earlier))
            {
                table = earlier;
            }
            else
            {
                Add(parent, name, table);
            }

            _headed.Add(table);
            Fill(table, section.Items);
        }

        return root;
    }

    private DocumentSyntax Parse()
    {
        try
        {
            DocumentSyntax document = SyntaxParser.Parse(TomlText.Normalise(_start), _start.Source, validate: false);
            return document.HasErrors ? throw Invalid(document.Diagnostics) : document;
        }
        catch (TomlException fault)
        {
            throw Invalid(fault.Diagnostics);
        }
        catch (ArgumentOutOfRangeException)
        {
            // Tomlyn fails while wording its message about an escape that is no character.
            throw _start.Plus(_start.Text.LastIndexOf('\\'))
                .Error("This is not valid TOML. Check the escapes, and close all quotes.");
        }
    }

    private InputException Invalid(DiagnosticsBag diagnostics)
    {
        Place place = _start.Plus(diagnostics.Count == 0 ? 0 : diagnostics.Min(message => Math.Max(0, message.Span.Offset)));
        return place.Error($"This is not valid TOML. {TomlText.Remedy(place)}");
    }

    private void Fill(Entry table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            var (parent, name, place) = Descend(table, pair.Key!);
            Add(parent, name, Convert(parent.PathOf(name), place, pair.Value));
        }
    }

    private static void Add(Entry table, string name, Entry entry)
    {
        if (!table.Members.TryAdd(name, entry))
        {
            throw entry.Key.Error($"'{entry.Path}' is already given on line {table[name]!.Key.Line}. Keep one of the two.");
        }
    }

    private Entry Convert(string path, Place key, ValueSyntax? syntax)
    {
        Place place = syntax is null ? key : _start.Plus(syntax.Span.Offset);
        Entry entry = new(path, key, place, syntax switch
        {
            // Tomlyn wraps a number of 64 bits round to a negative one.
            IntegerValueSyntax { Value: < 0 } when Typography.Plain(_start.Text[place.Offset]) != '-' =>
                throw place.Error($"'{path}' is too large for a whole number. Write it with an exponent, as in 1e19."),
            IntegerValueSyntax integer => (double)integer.Value,
            FloatValueSyntax number => number.Value,
            BooleanValueSyntax flag => flag.Value,
            StringValueSyntax text => text.Value ?? "",
            ArraySyntax list => list.Items.Select(item => Convert(path, key, item.Value)).ToList(),
            InlineTableSyntax => new OrderedDictionary<string, Entry>(),
            _ => throw place.Error($"'{path}' must be a number, text, true, false, a list or a table."),
        });
        if (syntax is InlineTableSyntax inline)
        {
            Fill(entry, inline.Items.Select(item => item.KeyValue!));
        }

        return entry;
    }

    /// <summary>The table in which a dotted key's last part belongs, made if need be.</summary>
    private (Entry Parent, string Name, Place Place) Descend(Entry table, KeySyntax key)
    {
        var (name, place) = Name(key.Key!);
        if (key.DotKeys.ChildrenCount > Limits.Nesting)
        {
            throw place.Error($"A key may have at most {Limits.Nesting} dots.");
        }

        foreach (DottedKeyItemSyntax part in key.DotKeys)
        {
            table.Members.TryAdd(name, Entry.Table(table.PathOf(name), place));
            table = table[name]!.Items is [.., { IsTable: true } last] ? last : throw place.Error($"'{name}' is not a table.");
            (name, place) = Name(part.Key!);
        }

        return (table, name, place);
    }

    private (string Name, Place Place) Name(BareKeyOrStringValueSyntax part) =>
        part is BareKeySyntax { Key: { Text: { } text } token }
            ? (_start.Text.Substring(token.Span.Offset, text.Length), _start.Plus(token.Span.Offset))
            : ((part as StringValueSyntax)?.Value ?? "", _start.Plus(part.Span.Offset));
}
