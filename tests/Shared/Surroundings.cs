namespace DtiCluster.Testing;

/// <summary>The test environment: the checkout, and external programs that may not be installed.</summary>
internal static class Surroundings
{
    public static string Checkout { get; } = FindCheckout(AppContext.BaseDirectory);

    /// <summary>
    /// Returns the program's full path. If it is absent, the test is skipped, or fails on CI, which installs it.
    /// </summary>
    public static string Require(string program, params string[] otherFolders)
    {
        string[] folders =
        [
            .. (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator),
            .. otherFolders,
        ];
        string? found = folders.Select(folder => Path.Combine(folder, program)).FirstOrDefault(File.Exists);
        SkipUnless(found is not null, $"{program} is not installed");
        return found!;
    }

    public static void SkipUnless(bool available, string reason)
    {
        Assert.True(available || Environment.GetEnvironmentVariable("DTICLUSTER_NO_SKIPS") is null, reason);
        Skip.IfNot(available, reason);
    }

    private static string FindCheckout(string folder) =>
        File.Exists(Path.Combine(folder, "DtiCluster.sln")) ? folder : FindCheckout(Path.GetDirectoryName(folder)!);
}
