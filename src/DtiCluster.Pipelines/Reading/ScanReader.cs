using DtiCluster.Formats.Coefficients;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Reading;

/// <summary>Loads a scan's files into tiles. Creating a reader reads only their headers.</summary>
internal abstract class ScanReader
{
    public abstract Grid Grid { get; }

    public abstract ScanKind Kind { get; }

    public abstract IReadOnlyList<string> Files { get; }

    public abstract IReadOnlyList<string> Warnings { get; }

    /// <summary>The image with its gradients and mask, for the steps that compute tensors from it.</summary>
    public virtual ScanInput Input => throw new InvalidOperationException("This scan is not an image.");

    public static ScanReader Open(IStorage storage, Scan scan, ReadingRules rules) =>
        scan.Problem is null && CoefficientFile.IsNamedSo(scan.Image)
            ? new CoefficientReader(storage, scan)
            : new ImageReader(ScanInput.Open(storage, scan, rules));

    /// <summary>
    /// Inspects a sample of voxels for a dry run. It returns remarks, and rejects what the run would reject.
    /// </summary>
    public virtual IEnumerable<string> Inspect() => [];

    /// <summary>The memory needed to read a scan of the kind <see cref="ScanKind.Tensors"/>.</summary>
    public abstract Footprint PlanTensors();

    public abstract TensorsRead ReadTensors(Tiles tiles, Findings findings);
}

/// <param name="Frame">
/// The frame in which another tool wrote the tensors, which may be wrong, or null for a file written by this program.
/// </param>
internal sealed record TensorsRead(TensorField Tensors, TensorFrame? Frame);
