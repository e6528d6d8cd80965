using Tstg.Cli.Input.Toml;

namespace Tstg.Cli.Input.Units;

/// <summary>Reads the physical numbers of one problem file, and remembers the first unit typed for each kind.</summary>
internal sealed class Quantities(double epsilon)
{
    private readonly Dictionary<Kind, Unit> _typed = [];
    private bool _atomic;

    /// <summary>Whether any unit was typed, so that bare numbers are in atomic units.</summary>
    public bool AreAtomic => _atomic;

    /// <summary>The unit in which to show a kind of quantity, of one coordinate if it belongs to one.</summary>
    public Unit Shown(Kind kind, int? coordinate = null) => _typed.GetValueOrDefault(kind) ?? (_atomic ? Unit.Named("au")! : Unit.None);

    /// <summary>The value in atomic units; a null kind admits every unit.</summary>
    public double Read(Entry entry, Kind? kind)
    {
        if (entry.Value is not string text)
        {
            return entry.Value is double number && double.IsFinite(number)
                ? number
                : throw entry.Error("must be a finite number, or a number with its unit in quotes.");
        }

        var (value, unit) = Parsed(entry, () => UnitParser.Quantity(text));
        Admit(entry, unit, kind);
        return value;
    }

    public double Positive(Entry entry, Kind? kind) =>
        Read(entry, kind) is > 0 and double value ? value : throw entry.Error("must be greater than zero.");

    public double[] PerCoordinate(Entry entry, int count, Kind kind) => entry.PerCoordinate(count, item => Read(item, kind));

    public Unit ReadUnit(Entry entry, Kind? kind)
    {
        Unit unit = Parsed(entry, () => UnitParser.Parse(entry.Text));
        Admit(entry, unit, kind);
        return unit;
    }

    private static T Parsed<T>(Entry entry, Func<T> parse)
    {
        try
        {
            return parse();
        }
        catch (FormatException fault)
        {
            throw entry.Error($"cannot be read. {fault.Message}");
        }
    }

    private void Admit(Entry entry, Unit unit, Kind? kind)
    {
        if (ReferenceEquals(unit, Unit.None))
        {
            return;
        }

        if (epsilon != 1)
        {
            throw entry.Error(
                $"has a unit, but epsilon is {epsilon}. Units mean atomic units, where epsilon is 1: remove one of the two.");
        }

        if (kind is not null && unit.Kind is not null && unit.Kind != kind)
        {
            throw entry.Error($"must be {kind}, but '{unit.Name}' is {unit.Kind}.");
        }

        _atomic = true;
        if ((kind ?? unit.Kind) is { } known)
        {
            _typed.TryAdd(known, unit);
        }
    }
}
