namespace DtiCluster.Formats;

/// <summary>The size limits on inputs. All are well above real data: an HCP scan is 145×174×145×288.</summary>
internal static class Limits
{
    public const int AxisVoxels = 4096;
    public const int Volumes = 16_384;
    public const long VolumeVoxels = 1L << 30;

    /// <summary>The limit on one stored slice with all its interleaved volumes, which is read in one piece.</summary>
    public const int StoredSliceBytes = 1 << 30;

    /// <summary>The limit on a NRRD or MRtrix header, a gradient table or a sidecar.</summary>
    public const int HeaderBytes = 4 << 20;

    /// <summary>
    /// The limit on the prefix of a scan's output names. The suffixes take the rest of a file name's 255 bytes.
    /// </summary>
    public const int SourceBytes = 150;

    /// <summary>The limit on the cells that one scan's parameters take from tables, which travel in its messages.</summary>
    public const int CellCharacters = 8192;

    public const int TableBytes = 64 << 20;
    public const int TableRows = 200_000;
    public const int TableColumns = 4096;
}
