using DtiCluster.Formats.Coefficients;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Reading;

/// <summary>Brings a scan's files into tiles. Making one reads only their headers.</summary>
internal abstract class ScanReader
{
    public abstract Grid Grid { get; }

    public abstract ScanKind Kind { get; }

    public abstract IReadOnlyList<string> Files { get; }

    public abstract IReadOnlyList<string> Warnings { get; }

    /// <summary>The image with its gradients and mask, for the steps that turn an image into tensors.</summary>
    public virtual ScanInput Input => throw new InvalidOperationException("This scan is no image.");

    public static ScanReader Open(IStorage storage, Scan scan, ReadingRules rules) =>
        scan.Problem is null && CoefficientFile.IsNamedSo(scan.Image)
            ? new CoefficientReader(storage, scan)
            : new ImageReader(ScanInput.Open(storage, scan, rules));

    /// <summary>
    /// For a dry run: what a few voxels show beyond the headers. It refuses what the run would refuse.
    /// </summary>
    public virtual IEnumerable<string> Inspect() => [];

    /// <summary>For a scan of the kind <see cref="ScanKind.Tensors"/>.</summary>
    public abstract Footprint PlanTensors();

    public abstract TensorsRead ReadTensors(Tiles tiles, Findings findings);
}

/// <param name="Frame">
/// The axes in which another tool wrote them, which may be wrong. Null for a file of our own.
/// </param>
internal sealed record TensorsRead(TensorField Tensors, TensorFrame? Frame);
