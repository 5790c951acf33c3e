using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Storage;

namespace DtiCluster.Formats.FieldMaps;

/// <summary>An image from which a scan's susceptibility field may be estimated. Only its header and sidecars are read.</summary>
internal sealed class FieldSource
{
    // Two directions are opposite if they are within 25° of that.
    private const double MinCosine = 0.9;

    private readonly IStorage storage;
    private readonly Image? image;

    public FieldSource(IStorage storage, string path)
    {
        this.storage = storage;
        Name = new(path);
        try
        {
            image = Image.Open(storage, path);
        }
        catch (InputException)
        {
            // An unreadable image is an error only if it is chosen.
        }

        Sidecar = image is null ? new(storage, path) : new(storage, image);
    }

    public BidsName Name { get; }

    public string FileName => Path.GetFileName(Name.Path);

    public AcquisitionSidecar Sidecar { get; }

    public bool IsReadable => image is not null;

    public Image Image => image ?? Image.Open(storage, Name.Path);

    public FieldSourceKind Kind =>
        Name.Suffix switch
        {
            "epi" or "dwi" or "sbref" => FieldSourceKind.Reversed,
            "phasediff" => FieldSourceKind.PhaseDifference,
            "phase1" => FieldSourceKind.TwoPhases,
            "fieldmap" => FieldSourceKind.Frequency,
            _ when Sidecar.Text("Units") is "Hz" or "rad/s" or "T" => FieldSourceKind.Frequency,
            _ when Sidecar.Number("EchoTime2") is not null => FieldSourceKind.PhaseDifference,
            _ when Sidecar.PhaseAxis is not null || Image.Volumes > 1 => FieldSourceKind.Reversed,
            _ => FieldSourceKind.Unstated,
        };

    /// <summary>The phase-encoding direction as a unit vector in the world, or null if the sidecar does not give it.</summary>
    public Vec3? Direction => Sidecar.PhaseEncoding is { } encoding ? InWorld(encoding, Image.Grid) : null;

    public static Vec3 InWorld(EncodingDirection direction, Grid grid) =>
        direction.Sign * grid.ToWorld.Linear.Column(direction.Axis).Unit;

    /// <summary>Whether the sidecar gives the opposite of a direction in the world. Storage order has no effect.</summary>
    public bool IsOppositeTo(Vec3 direction) => Direction?.Dot(direction) < -MinCosine;

    /// <summary>The image beside this one whose name has another suffix, or null if there is none.</summary>
    public FieldSource? Sibling(string suffix)
    {
        IEnumerable<BidsName> files = new Companions(storage).In(StoragePath.Parent(Name.Path)!);
        return
            files.FirstOrDefault(file =>
                file.IsImage && file.Suffix == suffix && file.Entities.SequenceEqual(Name.Entities)
            )
                is { } found
            ? new(storage, found.Path)
            : null;
    }

    /// <summary>The volumes that may be unweighted. Without a table of b-values, all may be.</summary>
    public IEnumerable<int> UnweightedVolumes(double b0Threshold)
    {
        string? bval = new Companions(storage).Complete(new() { Source = Name.Source, Image = Name.Path }).Bval;
        double[] values =
            Image.Header.EmbeddedGradients is { } embedded ? [.. embedded().Select(m => m.B)]
            : bval is null ? []
            : [.. NumberTable.Read(storage, bval).SelectMany(row => row)];
        return Enumerable
            .Range(0, Image.Volumes)
            .Where(volume => values.Length != Image.Volumes || values[volume] <= b0Threshold);
    }
}

internal enum FieldSourceKind
{
    /// <summary>An echo-planar image with the opposite phase encoding.</summary>
    Reversed,
    PhaseDifference,
    TwoPhases,

    /// <summary>A field map with units.</summary>
    Frequency,

    /// <summary>A single volume that neither its name nor a sidecar describes: a reversed image, or a map in Hz.</summary>
    Unstated,
}
