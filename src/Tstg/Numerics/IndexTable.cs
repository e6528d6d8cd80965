using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>Numbers tuples of integers 0, 1, 2, … in the order in which they first appear.</summary>
internal sealed class IndexTable(int width)
{
    private int[] _keys = [];
    private int[] _slots = new int[64];
    private int[] _used = [];

    public int Count { get; private set; }

    public ReadOnlySpan<int> this[int number] => _keys.AsSpan(number * width, width);

    [MethodImpl(Lanes.Hot)]
    public void Clear()
    {
        foreach (int slot in _used.AsSpan(0, Count))
        {
            _slots[slot] = 0;
        }

        Count = 0;
    }

    /// <summary>The tuple's number, or −1.</summary>
    public int Find(ReadOnlySpan<int> key) => _slots[Slot(key)] - 1;

    /// <summary>The tuple's number, which equals the previous <see cref="Count"/> if it is new.</summary>
    [MethodImpl(Lanes.Hot)]
    public int Add(ReadOnlySpan<int> key)
    {
        int slot = Slot(key);
        if (_slots[slot] > 0)
        {
            return _slots[slot] - 1;
        }

        if (Count == _used.Length || 2 * Count > _slots.Length)
        {
            Grow();
            slot = Slot(key);
        }

        for (int j = 0; j < key.Length; j++)
        {
            _keys[(Count * width) + j] = key[j];
        }

        _used[Count] = slot;
        _slots[slot] = ++Count;
        return Count - 1;
    }

    [MethodImpl(Lanes.Hot)]
    private int Slot(ReadOnlySpan<int> key)
    {
        ulong hash = 0;
        foreach (int index in key)
        {
            hash = (hash + (uint)index) * 0x9E3779B97F4A7C15;
        }

        int mask = _slots.Length - 1;
        for (int slot = (int)(hash >> 33) & mask; ; slot = (slot + 1) & mask)
        {
            int first = (_slots[slot] - 1) * width, same = 0;
            while (first >= 0 && same < key.Length && _keys[first + same] == key[same])
            {
                same++;
            }

            if (first < 0 || same == key.Length)
            {
                return slot;
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Grow()
    {
        _slots = new int[checked(4 * _slots.Length)];
        Array.Resize(ref _used, _slots.Length / 2);
        Array.Resize(ref _keys, checked(_used.Length * width));
        for (int number = 0; number < Count; number++)
        {
            _used[number] = Slot(this[number]);
            _slots[_used[number]] = number + 1;
        }
    }
}
