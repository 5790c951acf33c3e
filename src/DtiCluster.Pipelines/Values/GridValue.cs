using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Pipelines.Values;

/// <summary>A value on a grid, with the provenance that the names and sidecars of its images record.</summary>
internal record GridValue(Grid Grid)
{
    public Shape Shape => Grid.Shape;

    /// <summary>The steps that produced the value, in order.</summary>
    public IReadOnlyList<string> History { get; init; } = [];

    /// <summary>How the input's conventions were interpreted, if they had to be.</summary>
    public string? Interpretation { get; init; }

    public virtual BidsModel BidsModel { get; init; } = BidsModel.Tensor;

    /// <summary>The shells that were fitted and the acquired voxel size. Null for a mean over several scans.</summary>
    public ScanProtocol? Protocol { get; init; }
}

/// <summary>The model that a result belongs to.</summary>
/// <param name="Label">The model entity in file names, in lower-case letters.</param>
/// <param name="Description">The model's description in sidecars.</param>
internal sealed record BidsModel(string Label, string Description)
{
    public static BidsModel Tensor { get; } = new("tensor", "Diffusion tensor");

    public static BidsModel Structure { get; } = new("structure", "Structure tensor of an anatomical image");
}

/// <summary>The properties of an acquisition that change FA and MD, so that a test can warn where scans differ.</summary>
/// <param name="Shells">The b-values of the weighted shells that were used. Empty if the input had no gradients.</param>
/// <param name="VoxelSize">The acquired voxel's edges in mm, in ascending order.</param>
internal sealed record ScanProtocol(double[] Shells, double[] VoxelSize)
{
    /// <summary>Whether this pipeline corrected the scan for susceptibility distortion.</summary>
    public bool IsUndistorted { get; init; }

    public static ScanProtocol Of(Grid grid, params IEnumerable<double> shells) =>
        new([.. shells], [.. Enumerable.Range(0, 3).Select(axis => grid.Spacing[axis]).Order()]);
}
