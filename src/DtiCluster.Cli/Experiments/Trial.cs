using System.Globalization;
using System.Text.Json;
using DtiCluster.Formats;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Cli.Experiments;

/// <summary>
/// Reads the outputs of one job. An image is returned as an array with one entry per voxel, with x varying fastest.
/// </summary>
internal sealed class Trial
{
    private readonly string folder;
    private readonly Spreadsheet table;

    public Trial(string folder)
    {
        this.folder = folder;
        string path = Path.Combine(folder, "cohort.tsv");
        table = Spreadsheet.Parse(TextFile.Read(Lab.Storage, path, Limits.TableBytes), path, "source");
        var mask = Image.Open(Lab.Storage, Named("desc-brain_mask.nii.gz"));
        Grid = mask.Grid;
        Inside = [.. Flatten(mask.ReadAll()).Index().Where(voxel => voxel.Item > 0).Select(voxel => voxel.Index)];
    }

    /// <summary>The grid of the input.</summary>
    public Grid Grid { get; }

    /// <summary>The voxels of the input's mask.</summary>
    public int[] Inside { get; }

    public static double[] Flatten(Volume volume, int channel = 0) =>
        [
            .. Enumerable
                .Range(0, volume.Shape.Depth)
                .SelectMany(z => volume[z][channel].ToArray())
                .Select(value => (double)value),
        ];

    public static Matrix3[] Matrices(Volume tensors)
    {
        double[][] c = [.. Enumerable.Range(0, 6).Select(channel => Flatten(tensors, channel))];
        return
        [
            .. c[0]
                .Select(
                    (xx, i) =>
                        new Matrix3(
                            new(xx, c[1][i], c[2][i]),
                            new(c[1][i], c[3][i], c[4][i]),
                            new(c[2][i], c[4][i], c[5][i])
                        )
                ),
        ];
    }

    /// <summary>The path of the scan's output file with the given suffix.</summary>
    public string Named(string ending) =>
        Lab.Storage.List(folder).Single(path => path.EndsWith($"_{ending}", StringComparison.Ordinal));

    /// <summary>The path of a map. A job that writes a map more than once must give each a desc.</summary>
    public string File(string param, string? desc = null, string extension = ".nii.gz") =>
        Named($"{(desc is null ? "" : $"desc-{desc}_")}param-{param}_dwimap{extension}");

    public double[] Map(string param, string? desc = null, int channel = 0) => Flatten(Read(param, desc), channel);

    /// <summary>The map's values in the mask.</summary>
    public double[] Masked(string param, string? desc = null, int channel = 0) => Map(param, desc, channel).At(Inside);

    /// <summary>Saved tensors, in world axes.</summary>
    public Matrix3[] Tensors(string? desc = null)
    {
        Matrix3 frame = Grid.BvecFrame;
        return [.. Matrices(Read("diffusivity", desc)).Select(stored => frame * stored * frame.Transposed)];
    }

    /// <summary>The first eigenvectors, in world axes.</summary>
    public Vec3[] Directions(string? desc = null)
    {
        Matrix3 frame = Grid.BvecFrame;
        Volume v1 = Read("v1", desc);
        return
        [
            .. Flatten(v1, 0)
                .Zip(Flatten(v1, 1), Flatten(v1, 2))
                .Select(v => frame * new Vec3(v.First, v.Second, v.Third)),
        ];
    }

    public JsonElement Sidecar(string param, string? desc = null) =>
        JsonFile.Read(Lab.Storage, File(param, desc, ".json"));

    /// <summary>A value from cohort.tsv.</summary>
    public string Cell(string column) => table.Rows[0][table.Find(column)] ?? "NaN";

    public double Number(string column) => double.Parse(Cell(column), CultureInfo.InvariantCulture);

    public Volume Read(string param, string? desc) => Image.Open(Lab.Storage, File(param, desc)).ReadAll();
}
