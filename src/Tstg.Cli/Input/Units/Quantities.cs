using Tstg.Cli.Input.Toml;

namespace Tstg.Cli.Input.Units;

/// <summary>
/// Reads the physical numbers of one problem file, and remembers the first unit typed for each kind and coordinate. Kinds are
/// named as for a length; for a coordinate that is an angle they stand for their <see cref="Kind.OfAngle"/>.
/// </summary>
/// <param name="epsilon">That of the problem.</param>
/// <param name="areNormal">Whether the coordinates are dimensionless normal ones.</param>
internal sealed class Quantities(double epsilon, bool areNormal = false)
{
    private readonly Dictionary<(Kind Kind, int? Coordinate), Unit> _typed = [];

    // For each coordinate, the first entry whose unit tells an angle from a length.
    private readonly Dictionary<int, (bool IsAngle, Entry Entry, Unit Unit, Kind Kind)> _claims = [];
    private readonly Dictionary<string, (double Value, Unit Unit)> _parsed = [];
    private int _coordinates;

    /// <summary>Whether any unit but an angle was typed, so that bare numbers are in atomic units.</summary>
    public bool AreAtomic { get; private set; }

    public bool AreNormal => areNormal;

    private Unit Bare => AreAtomic ? Unit.Named("au")! : Unit.None;

    public bool IsAngle(int coordinate) => _claims.GetValueOrDefault(coordinate).IsAngle;

    /// <summary>
    /// The unit in which to show a kind of quantity, of one coordinate if it belongs to one. Where angles and lengths are mixed,
    /// only bare numbers suit all coordinates.
    /// </summary>
    public Unit Shown(Kind kind, int? coordinate = null)
    {
        if (areNormal && kind.OfAngle is not null)
        {
            return Unit.None;
        }

        if (kind.OfAngle is null || (coordinate is null && !_claims.Keys.Any(IsAngle)))
        {
            return _typed.GetValueOrDefault((kind, null)) ?? Bare;
        }

        if (coordinate is not { } j)
        {
            return Enumerable.Range(0, _coordinates).All(IsAngle) ? Shown(kind, 0) : Bare;
        }

        return _typed.GetValueOrDefault((kind, j)) ?? (!IsAngle(j) ? _typed.GetValueOrDefault((kind, null)) ?? Bare
            : kind == Kind.Length ? Unit.Named("rad")!
            : Bare);
    }

    /// <summary>The value in atomic units; a null kind admits every unit.</summary>
    public double Read(Entry entry, Kind? kind, int? coordinate = null)
    {
        _coordinates = Math.Max(_coordinates, coordinate + 1 ?? 0);
        if (entry.Value is not string text)
        {
            return entry.Value is double number && double.IsFinite(number)
                ? number
                : throw entry.Error("must be a finite number, or a number with its unit in quotes.");
        }

        if (!_parsed.TryGetValue(text, out var quantity))
        {
            Kind? expected = coordinate is { } j && IsAngle(j) ? kind?.OfAngle : kind;
            _parsed[text] = quantity = Parsed(entry, () => UnitParser.Quantity(text, expected));
        }

        Admit(entry, quantity.Unit, kind, coordinate);
        return quantity.Value;
    }

    public double Positive(Entry entry, Kind? kind, int? coordinate = null) =>
        Read(entry, kind, coordinate) is > 0 and double value ? value : throw entry.Error("must be greater than zero.");

    /// <summary>
    /// An intensity or a wavelength. It needs its unit, since nobody has these in atomic units, and it sets no unit for showing.
    /// </summary>
    public double OfLight(Entry entry, Kind kind, string example)
    {
        var (value, unit) =
            entry.Value is string text ? Parsed(entry, () => UnitParser.Quantity(text, kind)) : (0, Unit.None);
        if (unit.Kind != kind)
        {
            string found = unit.Kind is null ? "" : $", but {Describe(unit)}";
            throw entry.Error($"must be {kind} with its unit, as in \"{example}\"{found}.");
        }

        Admit(entry, unit with { Kind = null }, null, null);
        return value > 0 || (value == 0 && kind == Kind.Intensity) ? value : throw entry.Error("must be greater than zero.");
    }

    public double[] PerCoordinate(Entry entry, int count, Kind kind) =>
        entry.PerCoordinate(count, (item, j) => Read(item, kind, j));

    /// <summary>An entry of a width matrix: an action over its two coordinates.</summary>
    public double Width(Entry entry, int row, int column) => row == column
        ? Read(entry, Kind.Width, row)
        : Read(entry, IsAngle(row) != IsAngle(column) ? Kind.Momentum : IsAngle(row) ? Kind.Action : Kind.Width);

    /// <summary>A unit alone, or "1" for bare numbers. An angle or a time may stand for a length.</summary>
    public Unit ReadUnit(Entry entry, Kind? kind)
    {
        Unit unit = entry.Text.Trim() is "" or "1" ? Unit.None : Parsed(entry, () => UnitParser.Parse(entry.Text));
        Admit(entry, unit, (unit.IsAngle || unit.Kind == Kind.Time) && kind == Kind.Length ? null : kind, null);
        return unit;
    }

    /// <summary>Refuses a moment of inertia or an action for a coordinate that no position shows to be an angle.</summary>
    public void RequireTypedAngles()
    {
        foreach (var (j, (isAngle, entry, unit, kind)) in _claims)
        {
            if (isAngle && _typed.GetValueOrDefault((Kind.Length, j)) is not { IsAngle: true })
            {
                throw entry.Error(
                    $"must be {kind}, but '{unit.Name}' is {unit.Kind}. "
                    + "If the coordinate is an angle, give its position in deg or rad.");
            }
        }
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

    private static string Describe(Unit unit) => $"'{unit.Name}' is {(unit.IsAngle ? Kind.AnAngle : unit.Kind)}";

    private void Admit(Entry entry, Unit unit, Kind? kind, int? coordinate)
    {
        if (ReferenceEquals(unit, Unit.None))
        {
            return;
        }

        if (epsilon != 1 && unit.AnglePower is null)
        {
            throw entry.Error(
                $"has a unit, but epsilon is {epsilon}. Units mean atomic units, where epsilon is 1: remove one of the two.");
        }

        // An angle is dimensionless too.
        if (areNormal && coordinate is not null && kind == Kind.Length && unit.IsAngle)
        {
            return;
        }

        if (areNormal && coordinate is not null && unit.Kind is not null && kind?.OfAngle is not null)
        {
            throw entry.Error("has a unit, but 'system.frequencies' makes the coordinates dimensionless. Give a bare number.");
        }

        AreAtomic |= unit.AnglePower is null;
        bool isAngular = coordinate is not null && unit.Kind is not null
            && (kind == Kind.Length ? unit.IsAngle : unit.Kind == kind?.OfAngle);
        if (kind is not null && unit.Kind is not null)
        {
            Check(entry, unit, kind, coordinate, isAngular);
        }

        if (!isAngular && !unit.HasAngle && (kind ?? unit.Kind) is { } known && known != Kind.Number)
        {
            _typed.TryAdd((known, null), unit);
        }

        // "au" tells no angle from a length, so a later unit that does replaces it.
        if (coordinate is not null && kind is not null && !_typed.TryAdd((kind, coordinate), unit)
            && isAngular && _typed[(kind, coordinate)].Kind is null)
        {
            _typed[(kind, coordinate)] = unit;
        }
    }

    private void Check(Entry entry, Unit unit, Kind kind, int? coordinate, bool isAngular)
    {
        bool fits = isAngular || unit.Kind == kind;
        if (coordinate is { } j && _claims.TryGetValue(j, out var claim) && (!fits || claim.IsAngle != isAngular))
        {
            string needed = !claim.IsAngle ? $"{kind}" : kind == Kind.Length ? Kind.AnAngle : $"{kind.OfAngle}";
            string reason = $" Coordinate {j + 1} is {(claim.IsAngle ? "an angle" : "a length")}, "
                + $"since '{claim.Entry.Path}' is in {claim.Unit.Name}.";
            throw entry.Error($"must be {needed}, but {Describe(unit)}.{(fits || claim.IsAngle ? reason : "")}");
        }

        if (!fits)
        {
            throw entry.Error($"must be {kind}, but {Describe(unit)}.");
        }

        if (coordinate is { } first)
        {
            _claims.TryAdd(first, (isAngular, entry, unit, kind));
        }
    }
}
