using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Pipelines.Values;

/// <summary>
/// A value on a grid, with what a sidecar says of its origin. Images that are made from it take both.
/// </summary>
internal record GridValue(Grid Grid)
{
    public Shape Shape => Grid.Shape;

    /// <summary>The steps that made it.</summary>
    public IReadOnlyList<string> History { get; init; } = [];

    /// <summary>How the input's conventions were read, if that needs saying.</summary>
    public string? Interpretation { get; init; }
}
