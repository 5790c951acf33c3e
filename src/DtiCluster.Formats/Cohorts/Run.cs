namespace DtiCluster.Formats.Cohorts;

/// <summary>The volumes of a scan that came from one image. A scan has several only if runs were joined.</summary>
/// <param name="Name">The image's file name.</param>
/// <param name="First">Its first volume among the scan's.</param>
internal sealed record Run(string Name, int First, int Count)
{
    public bool Contains(int volume) => volume >= First && volume < First + Count;
}
