using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>One map's values in the scans of a sample: what voxels and regions give, and a test takes.</summary>
/// <param name="Values">A row for each scan of the sample.</param>
/// <param name="Domain">What the elements are. Saved estimates apply only to features with the same domain.</param>
/// <param name="Ids">Each element's identity within the domain, such as a region's label.</param>
internal sealed record MapFeatures(MapInfo Info, Features Values, string Domain, int[] Ids)
{
    public string Name => Info.Name;

    public bool IsTensor => Values.Components > 1;

    /// <summary>The map's name within a sentence: "FA".</summary>
    public string Abbreviation => IsTensor ? "the tensor" : Name.ToUpperInvariant();

    /// <summary>The map's units for a reader: "mm²/s". Null if it has none.</summary>
    public string? Units => Info.Units == "arbitrary" ? null : Info.Units?.Replace("^2", "²", StringComparison.Ordinal);

    /// <summary>A size with the map's units: "0.000120 mm²/s".</summary>
    public string Quantity(double value) => $"{ReportNumbers.Number(value)} {Units}".TrimEnd();
}
