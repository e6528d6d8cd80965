namespace Tstg.Cli.Output;

/// <summary>Does output work in order on a second thread, while the caller goes on.</summary>
/// <param name="mostWaiting">How many pieces may be under way. With none, the caller's thread does the work at once.</param>
internal sealed class Backstage(int mostWaiting) : IDisposable
{
    private readonly Queue<Task> _waiting = [];
    private Task _last = Task.CompletedTask;

    public void Do(Action work)
    {
        if (mostWaiting == 0)
        {
            work();
            return;
        }

        if (_waiting.Count == mostWaiting)
        {
            _waiting.Dequeue().GetAwaiter().GetResult();
        }

        _waiting.Enqueue(_last = _last.ContinueWith(
            earlier =>
            {
                earlier.GetAwaiter().GetResult();
                work();
            },
            TaskScheduler.Default));
    }

    /// <summary>Waits for all work, and throws what the first failed piece threw.</summary>
    public void Finish() => _last.GetAwaiter().GetResult();

    public void Dispose() => Task.WaitAny(_last);
}
