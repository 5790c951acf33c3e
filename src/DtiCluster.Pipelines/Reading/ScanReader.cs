using DtiCluster.Formats.Coefficients;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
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

    /// <summary>What it takes to read one of the values that an input supplies.</summary>
    public Footprint Plan(ValueKind kind)
    {
        var bytes = new Bytes(Grid.Shape);
        return !Supplies(kind) ? default
            : kind == Kinds.Mask ? new(bytes.Map, Each: bytes.Map)
            : new(Input.Images.Sum(ImageTiles.BytesToLoad) + (kind == Kinds.Anatomy ? bytes.Map : 0));
    }

    /// <summary>Null if this scan has no such value.</summary>
    public object? Read(ValueKind kind, Tiles tiles, Findings findings) =>
        !Supplies(kind) ? null
        : kind == Kinds.Mask ? ImageTiles.ReadMask(tiles, findings, Input.Mask!, Grid)
        : kind == Kinds.Anatomy ? AnatomicalImage.Read(tiles, findings, Input.Image)
        : new DiffusionVolumes(Grid, Input.Volumes, LoadVolumes(tiles, findings), Input.Gradients!)
        {
            Runs = Input.Runs,
        };

    private ISamples LoadVolumes(Tiles tiles, Findings findings) =>
        Input.Runs.Count == 1 ? ImageTiles.Load(tiles, Input.Image) : new JoinedSamples(tiles, findings, Input);

    /// <summary>A tensor file's mask is a part of its tensors.</summary>
    private bool Supplies(ValueKind kind) =>
        Kind switch
        {
            ScanKind.Tensors => false,
            _ when kind == Kinds.Mask => Input.Mask is not null,
            ScanKind.Diffusion => kind == Kinds.Volumes,
            _ => kind == Kinds.Anatomy,
        };
}

/// <param name="Frame">
/// The axes in which another tool wrote them, which may be wrong. Null for a file of our own.
/// </param>
internal sealed record TensorsRead(TensorField Tensors, TensorFrame? Frame);
