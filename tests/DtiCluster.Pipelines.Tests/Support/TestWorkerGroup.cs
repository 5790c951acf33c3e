using System.Runtime.ExceptionServices;
using DtiCluster.Contracts;

namespace DtiCluster.Pipelines.Tests.Support;

/// <summary>A worker group of threads that share only copies of what they offer each other.</summary>
internal sealed class TestWorkerGroup(
    int rank,
    Func<int, ReadOnlyMemory<byte>>[] offers,
    Barrier barrier,
    CancellationToken cancellation
) : IWorkerGroup, IComputeThreads, ITaskObserver
{
    public int Size => offers.Length;

    public int Rank => rank;

    public int Count => 1;

    /// <summary>Runs the work once per member, and rethrows the first fault.</summary>
    public static void Run(int members, Action<TaskContext> work)
    {
        var offers = new Func<int, ReadOnlyMemory<byte>>[members];
        using var barrier = new Barrier(members);
        using var stop = new CancellationTokenSource();
        Exception? first = null;
        Thread[] threads =
        [
            .. Enumerable
                .Range(0, members)
                .Select(rank => new Thread(() =>
                {
                    try
                    {
                        var member = new TestWorkerGroup(rank, offers, barrier, stop.Token);
                        work(new TaskContext(member, member, member, stop.Token));
                    }
                    catch (Exception fault)
                    {
                        Interlocked.CompareExchange(ref first, fault, null);
                        stop.Cancel();
                    }
                })),
        ];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());
        if (first is not null)
            ExceptionDispatchInfo.Throw(first);
    }

    public void Exchange(Func<int, ReadOnlyMemory<byte>> offer, IReadOnlyList<Want> wants)
    {
        offers[rank] = offer;
        Meet();
        foreach (Want want in wants)
        {
            Assert.NotEqual(rank, want.Member);
            want.Receive(offers[want.Member](want.Part).ToArray());
        }

        Meet();
    }

    /// <summary>Run the tiles in reverse, to expose any kernel that depends on their order.</summary>
    public void Run(int count, Action<int> task)
    {
        for (int i = count - 1; i >= 0; i--)
            task(i);
    }

    public void Reached(string step, double fraction) => Assert.InRange(fraction, 0, 1);

    public void TileDone() { }

    private void Meet() =>
        Assert.True(barrier.SignalAndWait(TimeSpan.FromMinutes(2), cancellation), "the members are out of step");
}
