using DtiCluster.Cli.Tests.Architecture.Cycle.Inner;

namespace DtiCluster.Cli.Tests.Architecture.Cycle;

/// <summary>Half of a deliberate cycle between two folders. Its dependency is inside a lambda.</summary>
internal static class OuterType
{
    public static Func<Task<object>> Caller() => () => InnerType.CallOuter();
}
