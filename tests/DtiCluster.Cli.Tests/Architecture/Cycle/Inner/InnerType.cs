namespace DtiCluster.Cli.Tests.Architecture.Cycle.Inner;

/// <summary>The other half of the cycle. Its dependency is inside an asynchronous method.</summary>
internal static class InnerType
{
    public static async Task<object> CallOuter()
    {
        await Task.Yield();
        return OuterType.Caller();
    }
}
