using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Propagation.Checkpoints;

/// <summary>
/// The content of a checkpoint: numbers and arrays by name. No meaning rests on a position or on an enumeration's value, so a
/// field can be added without touching the others. A change to one raises the version and gets an upgrade.
/// </summary>
internal sealed class Fields
{
    private const int Version = 2;

    private readonly Dictionary<string, double[]> _arrays;
    private readonly List<Action> _deferred = [];

    public Fields() => _arrays = new() { ["version"] = [Version] };

    private Fields(IReadOnlyDictionary<string, double[]> arrays) => _arrays = new(arrays);

    /// <exception cref="KeyNotFoundException">There is no such field.</exception>
    public double this[string name]
    {
        get => _arrays[name][0];
        set => _arrays[name] = [value];
    }

    /// <param name="arrays">What was saved.</param>
    /// <param name="origin">The run's origin in scaled coordinates, if these may be arrays of a release that had none.</param>
    public static Fields Read(IReadOnlyDictionary<string, double[]> arrays, double[]? origin = null) =>
        !arrays.TryGetValue("version", out double[]? version) ? new(Release1.Upgrade(arrays, origin ?? [0]))
        : version[0] <= Version ? new(arrays)
        : throw new RefusedException("The checkpoint comes from a later version of Tstg. Update it, or start the run afresh.");

    public bool Has(string name) => _arrays.ContainsKey(name);

    public double? Optional(string name) => Has(name) ? this[name] : null;

    /// <summary>
    /// Puts off writing large fields, since most checkpoints are never asked for. What the action reads must never change.
    /// </summary>
    public void Defer(Action write) => _deferred.Add(write);

    public IReadOnlyDictionary<string, double[]> ToArrays()
    {
        _deferred.ForEach(write => write());
        _deferred.Clear();
        return new Dictionary<string, double[]>(_arrays);
    }

    public void Put(string name, IEnumerable<double> numbers) => _arrays[name] = [.. numbers];

    public double[] Numbers(string name) => _arrays[name];

    public void Put(string name, IReadOnlyList<Interval> ranges)
    {
        Put($"{name}.min", ranges.Select(range => range.Min));
        Put($"{name}.max", ranges.Select(range => range.Max));
    }

    public Interval[] Ranges(string name) =>
        [.. Numbers($"{name}.min").Zip(Numbers($"{name}.max"), (min, max) => new Interval(min, max))];

    public void Put(string name, Band[] axes)
    {
        Put($"{name}.origin", axes.Select(axis => axis.Origin));
        Put($"{name}.spacing", axes.Select(axis => axis.Spacing));
        Put($"{name}.points", axes.Select(axis => (double)axis.Points));
        Put($"{name}.carrier", axes.Select(axis => axis.Carrier));
        if (Array.Exists(axes, axis => axis.IsClosed))
        {
            Put($"{name}.closed", axes.Select(axis => axis.IsClosed ? 1.0 : 0));
        }
    }

    public Band[] Axes(string name) => [.. Numbers($"{name}.origin").Select((origin, j) =>
        new Band(origin, Numbers($"{name}.spacing")[j], (int)Numbers($"{name}.points")[j], Numbers($"{name}.carrier")[j])
        {
            IsClosed = Has($"{name}.closed") && Numbers($"{name}.closed")[j] == 1,
        })];

    /// <summary>The entries of these blocks, row by row and one block after the other.</summary>
    public void Put(string name, params Block[] blocks)
    {
        Block[] copies = Array.ConvertAll(blocks, block => block.Copy());
        Put($"{name}.re", copies.SelectMany(copy => copy.Re));
        Put($"{name}.im", copies.SelectMany(copy => copy.Im));
    }

    public Block Block(string name, int rows, int columns = 1)
    {
        double[] re = Numbers($"{name}.re"), im = Numbers($"{name}.im");
        return re.Length == (long)rows * columns && im.Length == re.Length
            ? new([.. re], [.. im], 0, rows, columns, columns)
            : throw new ArgumentException($"The field {name} has the wrong size.", nameof(name));
    }

    public void Put(string name, IReadOnlyList<Patch> patches)
    {
        Put(name, patches.SelectMany(patch => patch.Axes).ToArray());
        Put(name, [.. patches.Select(patch => patch.Values)]);
    }

    public Patch[] Patches(string name, int dimension, int layers = 1)
    {
        Band[][] grids = [.. Axes(name).Chunk(dimension)];
        Block values = Block(name, grids.Sum(axes => axes.Length == dimension ? layers * Patch.Size(axes) : -1));
        int end = 0;
        return Array.ConvertAll(grids, axes =>
        {
            int rows = layers * Patch.Size(axes);
            end += rows;
            return new Patch(axes, values.RowRange(end - rows, rows).Copy());
        });
    }
}
