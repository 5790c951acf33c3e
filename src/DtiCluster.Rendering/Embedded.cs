namespace DtiCluster.Rendering;

/// <summary>The files that are built into this assembly.</summary>
internal static class Embedded
{
    public static Stream Open(string name) => typeof(Embedded).Assembly.GetManifestResourceStream(name)!;
}
