using Tstg.Numerics;

namespace Tstg.Tests.Numerics;

public class WorkersTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void EveryItemRunsOnceAndNoWorkerRunsTwoAtATime(int threads)
    {
        var workers = new Workers(threads);
        var busy = new int[threads];
        for (int loop = 0; loop < 2000; loop++)
        {
            var calls = new int[loop % 40];
            workers.For(calls.Length, (item, worker) =>
            {
                Assert.Equal(1, Interlocked.Increment(ref busy[worker]));
                Interlocked.Increment(ref calls[item]);
                Interlocked.Decrement(ref busy[worker]);
            });
            Assert.DoesNotContain(calls, count => count != 1);
        }
    }

    [Fact]
    public void AFailureReachesTheCallerAndLeavesTheWorkersUsable()
    {
        var workers = new Workers(3);
        Assert.Throws<ArgumentOutOfRangeException>(
            () => workers.For(100, (item, _) => ArgumentOutOfRangeException.ThrowIfEqual(item, 57)));
        int sum = 0;
        workers.For(100, (item, _) => Interlocked.Add(ref sum, item));
        Assert.Equal(4950, sum);
    }
}
