namespace DtiCluster.Storage;

internal static class UniqueName
{
    public static string New() => Guid.NewGuid().ToString("N");
}
