using System.Runtime.ExceptionServices;

namespace Tstg.Numerics;

/// <summary>
/// A parallel loop that allocates nothing. Items must write apart from each other, and their number must not depend on
/// <see cref="Count"/>: then results are the same for any number of threads. One loop runs at a time.
/// </summary>
internal sealed class Workers
{
    private readonly Helper[] _helpers;
    private Action<int, int>? _body;
    private Exception? _failure;
    private int _items;
    private int _unclaimed;
    private int _unfinished;

    public Workers(int count) => _helpers = [.. Enumerable.Range(1, count - 1).Select(index => new Helper(this, index))];

    public static Workers Serial { get; } = new(1);

    public int Count => _helpers.Length + 1;

    /// <summary>Calls body(item, worker) for every item; a worker's index is below <see cref="Count"/>.</summary>
    public void For(int items, Action<int, int> body)
    {
        if (items < 2 || _helpers.Length == 0)
        {
            for (int item = 0; item < items; item++)
            {
                body(item, 0);
            }

            return;
        }

        (_body, _items, _unfinished, _failure) = (body, items, items, null);
        Volatile.Write(ref _unclaimed, items);
        foreach (Helper helper in _helpers.AsSpan(0, Math.Min(_helpers.Length, items - 1)))
        {
            helper.Wake();
        }

        Work(0);
        SpinWait wait = default;
        while (Volatile.Read(ref _unfinished) > 0)
        {
            wait.SpinOnce(sleep1Threshold: 5000);
        }

        if (_failure is not null)
        {
            ExceptionDispatchInfo.Throw(_failure);
        }
    }

    private void Work(int worker)
    {
        for (int left; (left = Interlocked.Decrement(ref _unclaimed)) >= 0;)
        {
            try
            {
                if (_failure is null)
                {
                    _body!(_items - 1 - left, worker);
                }
            }
            catch (Exception failure)
            {
                _failure = failure;
            }

            Interlocked.Decrement(ref _unfinished);
        }
    }

    private sealed class Helper(Workers owner, int index) : IThreadPoolWorkItem
    {
        // Loops follow each other within microseconds, and waking a sleeping thread takes far longer.
        private const int PollsBeforeSleep = 1500;
        private int _awake;

        public void Wake()
        {
            if (Interlocked.Exchange(ref _awake, 1) == 0)
            {
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            }
        }

        public void Execute()
        {
            for (int idle = 0; idle < PollsBeforeSleep; idle++)
            {
                if (Volatile.Read(ref owner._unclaimed) > 0)
                {
                    owner.Work(index);
                    idle = 0;
                }

                Thread.SpinWait(4);
            }

            Volatile.Write(ref _awake, 0);
        }
    }
}
