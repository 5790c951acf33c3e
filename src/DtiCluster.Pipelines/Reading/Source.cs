using DtiCluster.Formats.Coefficients;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Storage;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;

namespace DtiCluster.Pipelines.Reading;

/// <summary>What a scan starts from, with its headers read.</summary>
internal abstract class Source
{
    public abstract Grid Grid { get; }

    public abstract ScanKind Kind { get; }

    public abstract IReadOnlyList<string> Files { get; }

    public abstract IReadOnlyList<string> Warnings { get; }

    /// <summary>The image with its gradients and mask, for the steps that turn an image into tensors.</summary>
    public virtual ScanInput Input => throw new InvalidOperationException("This source is no image.");

    public static Source Open(IStorage storage, Scan scan, string? tensorFormat) =>
        scan.Problem is null && CoefficientFile.IsNamedSo(scan.Image)
            ? new CoefficientSource(storage, scan)
            : new ImageSource(ScanInput.Open(storage, scan, tensorFormat));

    /// <summary>
    /// For a dry run: what a few voxels show beyond the headers. It refuses what the run would refuse.
    /// </summary>
    public virtual IEnumerable<string> Inspect() => [];

    public abstract Footprint PlanTensors(StepPlan plan);

    /// <summary>For a source of the kind <see cref="ScanKind.Tensors"/>.</summary>
    public abstract TensorField ReadTensors(StepContext context);
}
