namespace DtiCluster.Formats;

/// <summary>The largest inputs that are read. All lie well above real data: an HCP scan is 145×174×145×288.</summary>
internal static class Limits
{
    public const int AxisVoxels = 4096;
    public const int Volumes = 16_384;
    public const long VolumeVoxels = 1L << 30;

    /// <summary>One slice with all the values that are interleaved in it, which is read in one piece.</summary>
    public const int StoredSliceBytes = 1 << 30;

    /// <summary>A NRRD or MRtrix header, a gradient table or a sidecar.</summary>
    public const int HeaderBytes = 4 << 20;

    /// <summary>
    /// What the names of a scan's results start with. Their endings take the rest of a file name's 255 bytes.
    /// </summary>
    public const int SourceBytes = 150;

    public const int TableBytes = 64 << 20;
    public const int TableRows = 200_000;
    public const int TableColumns = 4096;
}
