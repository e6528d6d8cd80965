namespace Tstg.Cli.Input.Toml;

/// <summary>A value of a problem file, with where it was typed.</summary>
/// <param name="path">The dotted key, as messages show it.</param>
/// <param name="key">Where the key stands.</param>
/// <param name="place">Where the value stands.</param>
/// <param name="value">A double, a string, a bool, a list of entries or an ordered dictionary of them.</param>
internal sealed class Entry(string path, Place key, Place place, object value)
{
    public string Path => path;

    public Place Key => key;

    public Place Place => place;

    public object Value => value;

    public bool IsTable => value is OrderedDictionary<string, Entry>;

    public OrderedDictionary<string, Entry> Members => value as OrderedDictionary<string, Entry>
        ?? throw Error($"must be a table. Write [{path}] with its keys on the lines below.");

    /// <summary>The items of a list; anything else counts as a list of one.</summary>
    public IReadOnlyList<Entry> Items => value as List<Entry> ?? [this];

    public string Text => value as string ?? throw Error("must be text. Put it in double quotes.");

    public bool Flag => value as bool? ?? throw Error("must be true or false, without quotes.");

    public double Number => value is double number && double.IsFinite(number)
        ? number
        : throw Error("must be a finite number, without quotes or a unit.");

    public Entry? this[string name] => Members.GetValueOrDefault(name);

    public static Entry Table(string path, Place place) => new(path, place, place, new OrderedDictionary<string, Entry>());

    public string PathOf(string name) => path.Length == 0 ? name : $"{path}.{name}";

    /// <summary>An error at the value, whose message goes on from the key's name.</summary>
    public InputException Error(string predicate) => place.Error($"'{path}' {predicate}");

    /// <summary>The place of a character of this text; that of the whole, if escapes make the two differ.</summary>
    public Place Within(int index)
    {
        ReadOnlySpan<char> typed = place.Text.AsSpan(place.Offset);
        int start = value is string text ? typed.IndexOf(text) : -1;
        return start is >= 0 and <= 4 ? place.Plus(start + index) : place;
    }

    public int Integer(int min, int max) => value is double number && double.IsInteger(number) && number >= min && number <= max
        ? (int)number
        : throw Error($"must be a whole number from {min} to {max}.");

    public string OneOf(params string[] words) =>
        words.Contains(Text) ? Text : throw Error($"cannot be '{Text}'. {Spelling.Advice(Text, words)}");

    public Entry Required(string name, string example) =>
        this[name] ?? throw key.Error($"'{PathOf(name)}' is missing. Add it, as in: {example}");

    /// <summary>This table, once it is known to hold no other keys.</summary>
    public Entry Only(params string[] names)
    {
        foreach (var (name, member) in Members)
        {
            if (!names.Contains(name))
            {
                throw member.Key.Error($"Unknown key '{PathOf(name)}'. {Spelling.Advice(name, names)}");
            }
        }

        return this;
    }

    /// <summary>A value for each coordinate. A single value outside brackets stands for equal ones.</summary>
    public T[] PerCoordinate<T>(int count, Func<Entry, T> read) => PerCoordinate(count, (item, _) => read(item));

    /// <summary>The same, for a reader that needs the coordinate's index.</summary>
    public T[] PerCoordinate<T>(int count, Func<Entry, int, T> read)
    {
        IReadOnlyList<Entry> items = value as List<Entry> ?? [.. Enumerable.Repeat(this, count)];
        return items.Count == count
            ? [.. items.Select(read)]
            : throw Error($"has {items.Count} entries for {count} coordinate(s). Give one each, or one number without brackets.");
    }
}
