namespace DtiCluster.Numerics;

/// <summary>
/// Runs a kernel for each index below a count, on any thread or worker and in any order, and returns the results in
/// index order.
/// </summary>
internal interface IBlockRunner
{
    T[][] Collect<T>(int count, Func<int, T[]> kernel)
        where T : unmanaged;
}

internal sealed class OnThisThread : IBlockRunner
{
    public T[][] Collect<T>(int count, Func<int, T[]> kernel)
        where T : unmanaged => [.. Enumerable.Range(0, count).Select(kernel)];
}
