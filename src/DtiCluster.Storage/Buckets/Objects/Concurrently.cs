namespace DtiCluster.Storage.Buckets.Objects;

/// <summary>Runs requests concurrently. They block on the network, so they run on dedicated threads.</summary>
internal static class Concurrently
{
    private const int MaxConcurrency = 8;

    public static TResult[] Select<T, TResult>(IReadOnlyList<T> items, Func<T, TResult> request)
    {
        var results = new TResult[items.Count];
        int taken = -1;
        void Serve()
        {
            for (int next; (next = Interlocked.Increment(ref taken)) < items.Count; )
                results[next] = request(items[next]);
        }

        Task.WhenAll(
                Enumerable
                    .Range(0, Math.Min(MaxConcurrency, items.Count))
                    .Select(_ =>
                        Task.Factory.StartNew(Serve, default, TaskCreationOptions.LongRunning, TaskScheduler.Default)
                    )
            )
            .GetAwaiter()
            .GetResult();
        return results;
    }

    public static void ForEach<T>(IReadOnlyList<T> items, Action<T> request) => Select(items, item =>
        {
            request(item);
            return item;
        });
}
