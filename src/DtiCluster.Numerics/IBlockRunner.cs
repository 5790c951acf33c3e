namespace DtiCluster.Numerics;

/// <summary>
/// Runs a kernel for the numbers from 0 up to a count, anywhere and in any order, and gives the results in order.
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
