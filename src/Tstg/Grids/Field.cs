using Tstg.Numerics;

namespace Tstg.Grids;

/// <summary>A function as a sum of patches, in storage that is reused when it is cleared.</summary>
internal sealed class Field(int dimension)
{
    private readonly List<Patch> _patches = [];
    private readonly List<Band[]> _axes = [];
    private readonly Arena _arena = new();

    public int Count => _patches.Count;

    public IReadOnlyList<Patch> Patches => _patches;

    public Patch this[int index] => _patches[index];

    public void Clear()
    {
        _patches.Clear();
        _arena.Reset();
    }

    /// <summary>Adds a patch on this grid, whose values are yet to be written.</summary>
    public Patch Add(ReadOnlySpan<Band> axes, int layers = 1)
    {
        if (_axes.Count == Count)
        {
            _axes.Add(new Band[dimension]);
        }

        axes.CopyTo(_axes[Count]);
        _patches.Add(new(_axes[Count], _arena.Take(checked(layers * Patch.Size(axes)), 1)));
        return _patches[^1];
    }

    /// <summary>Adds copies of these patches, times a factor.</summary>
    public void Add(IReadOnlyList<Patch> patches, double factor = 1)
    {
        for (int i = 0; i < patches.Count; i++)
        {
            Block values = Add(patches[i].Axes, patches[i].Layers).Values;
            values.Clear();
            Blas.Add(factor, patches[i].Values, values);
        }
    }

    /// <summary>Takes the grids of these patches, with values that are yet to be written.</summary>
    public void Shape(IReadOnlyList<Patch> patches)
    {
        Clear();
        for (int i = 0; i < patches.Count; i++)
        {
            Add(patches[i].Axes);
        }
    }

    public void Set(IReadOnlyList<Patch> patches)
    {
        Clear();
        Add(patches);
    }

    /// <summary>Copies that outlive the next change.</summary>
    public Patch[] Freeze(Workers workers)
    {
        var copies = new Patch[Count];
        workers.For(Count, (i, _) => copies[i] = new([.. _patches[i].Axes], _patches[i].Values.Copy()));
        return copies;
    }
}
