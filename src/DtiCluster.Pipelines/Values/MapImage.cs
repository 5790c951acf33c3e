using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Values;

/// <summary>A named map, such as FA or another tool's neurite density. Its means are arithmetic.</summary>
internal sealed record MapImage(Grid Grid, Field Values, Field Mask, MapInfo Info) : ImageValue(Grid, Values, Mask)
{
    /// <summary>A map that was computed from an image, and has its grid, mask and provenance.</summary>
    public static MapImage From(ImageValue origin, Field values, MapInfo info) =>
        new(origin.Grid, values, origin.Mask, info)
        {
            History = origin.History,
            Interpretation = origin.Interpretation,
            BidsModel = origin.BidsModel,
            Protocol = origin.Protocol,
        };

    public override int ToLinear(Slice values, Slice mask, Slice linear)
    {
        values.All.CopyTo(linear.All);
        return 0;
    }

    public override void FromLinear(Slice linear, Slice mask) { }
}

/// <summary>What sidecars, tables and pictures say about a map.</summary>
/// <param name="Name">The map's name in parameters and file names.</param>
/// <param name="Title">A noun phrase that starts with a capital letter, such as "Mean kurtosis".</param>
internal sealed record MapInfo(string Name, string Title)
{
    /// <summary>Null for a dimensionless map.</summary>
    public string? Units { get; init; }

    /// <summary>The ends of the colour bar, which are then the same for every scan. Null to use each picture's percentiles.</summary>
    public DisplayRange? Range { get; init; }
}

internal sealed record DisplayRange(double Low, double High);
