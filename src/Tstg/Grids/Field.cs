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

    /// <summary>Adds a patch that is zero on this grid.</summary>
    public Patch Add(ReadOnlySpan<Band> axes)
    {
        if (_axes.Count == Count)
        {
            _axes.Add(new Band[dimension]);
        }

        axes.CopyTo(_axes[Count]);
        var patch = new Patch(_axes[Count], _arena.Take(Patch.Size(axes), 1));
        patch.Values.Clear();
        _patches.Add(patch);
        return patch;
    }

    /// <summary>Adds copies of these patches, times a factor.</summary>
    public void Add(IReadOnlyList<Patch> patches, double factor = 1)
    {
        for (int i = 0; i < patches.Count; i++)
        {
            Blas.Add(factor, patches[i].Values, Add(patches[i].Axes).Values);
        }
    }

    public void Set(IReadOnlyList<Patch> patches)
    {
        Clear();
        Add(patches);
    }

    /// <summary>Copies that outlive the next change.</summary>
    public Patch[] Freeze() => [.. _patches.Select(patch => new Patch([.. patch.Axes], patch.Values.Copy()))];
}
