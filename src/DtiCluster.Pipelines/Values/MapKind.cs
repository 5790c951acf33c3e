using DtiCluster.Pipelines.Tiling;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Values;

/// <summary>
/// The kind of value of one named map. A step declares a map by giving such a value, and every later step can then take
/// it by its name. Two kinds with the same name, in any letter case, are equal.
/// </summary>
internal sealed class MapKind : ValueKind<MapImage>
{
    /// <param name="channels">The number of values per voxel. Only scalar maps are resampled, smoothed and tested.</param>
    public MapKind(MapInfo info, int channels = 1)
        : base($"map-{info.Name.ToLowerInvariant()}", new ImageCache.Format<MapImage>(channels))
    {
        Info = info;
        IsImage = channels == 1;
        Size = (shape, _) => new Bytes(shape).Of(channels + 1);
    }

    public MapInfo Info { get; }

    /// <summary>Whether the map is a copy of a measure of the tensors, which a new fit therefore outdates.</summary>
    public bool IsKeptMeasure { get; init; }

    /// <summary>Draws the map's sections, for a map that a grey scale over its display range does not suit.</summary>
    public Func<Section[], DisplayRange?, Column>? Draw { get; init; }

    /// <summary>The value to give, for a map that was computed from an image.</summary>
    public MapImage From(ImageValue origin, Field values) => MapImage.From(origin, values, Info);

    public bool IsNamed(string name) => Info.Name.Equals(name, StringComparison.OrdinalIgnoreCase);

    public override bool Equals(object? obj) => obj is MapKind other && other.Name == Name;

    public override int GetHashCode() => Name.GetHashCode(StringComparison.Ordinal);
}
