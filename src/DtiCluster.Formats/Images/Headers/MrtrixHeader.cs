using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>
/// Reads MRtrix's .mif, .mif.gz and .mih headers. The grid follows the strides, as it does when MRtrix3 converts such a file to NIfTI.
/// </summary>
internal static class MrtrixHeader
{
    public static ImageHeader Read(string path, Stream stream, Codec codec)
    {
        var text = new TextHeader(path, stream, "END", key => key.ToLowerInvariant());
        long[] sizes = text.Integers("dim");
        if (sizes.Length is < 3 or > 16 || sizes.Skip(4).Any(size => size != 1))
            throw new InputException(
                path,
                $"it has {sizes.Length} dimensions, not 3 or 4",
                "Extract one series with mrconvert."
            );
        (Shape logical, int volumes) = HeaderChecks.Dimensions(path, sizes);

        // The layout gives each axis its rank among the strides, and a minus sign if it is stored backwards.
        long[] ranks = [.. text.Integers("layout", sizes.Length).Select(Math.Abs)];
        bool[] backwards = [.. text.Numbers("layout").Select(double.IsNegative)];
        if (ranks.Distinct().Count() != ranks.Length)
            throw text.Invalid("layout");
        int[] stored = [.. Enumerable.Range(0, Math.Min(sizes.Length, 4)).OrderBy(axis => ranks[axis])];
        int[] spatial = [.. stored.Where(axis => axis < 3)];
        var shape = new Shape(logical[spatial[0]], logical[spatial[1]], logical[spatial[2]]);

        Vec3 Step(int axis) => (backwards[axis] ? -1 : 1) * Matrix3.Identity.Column(axis);
        double First(int axis) => backwards[axis] ? logical[axis] - 1 : 0;
        var toLogical = new Affine(
            new(Step(spatial[0]), Step(spatial[1]), Step(spatial[2])),
            new(First(0), First(1), First(2))
        );

        var acquisition = new MrtrixAcquisition(text, direction =>
            new(Array.IndexOf(spatial, direction.Axis), backwards[direction.Axis] ? -direction.Sign : direction.Sign)
        );
        (SampleType type, bool bigEndian, Packing packing) = DataType(text);
        (string file, long offset) = DataFile(text);
        double[] scaling = text["scaling"] is null ? [0, 1] : text.Numbers("scaling", 2);
        var data = new StoredData(file, file == path ? codec : Codec.None, 0, offset, bigEndian, packing);
        return new(
            ImageFormat.Mrtrix,
            HeaderChecks.Grid(path, shape, Transform(text, logical) * toLogical),
            volumes,
            type,
            data
        )
        {
            FormatName = "MRtrix",
            GridSource = "transform and strides",
            Interleaving =
                volumes == 1
                    ? new(1, 1)
                    : Interleaving.Of(shape, volumes, Array.IndexOf(stored, 3)) with
                    {
                        Reversed = backwards[3],
                    },
            Intercept = scaling[0],
            Slope = scaling.All(double.IsFinite) ? scaling[1] : throw text.Invalid("scaling"),
            EmbeddedGradients = text["dw_scheme"] is null
                ? null
                : () =>
                    GradientFiles.FromMrtrixRows(
                        [.. text.All("dw_scheme").Select(row => text.Numbers("dw_scheme", row))],
                        path
                    ),
            Acquisition = acquisition.Entries(),
            Warnings = text["transform"] is null
                ?
                [
                    "its header gives no orientation; the axes are assumed to run right, anterior and superior",
                    .. acquisition.Warnings,
                ]
                : [.. acquisition.Warnings],
        };
    }

    private static Affine Transform(TextHeader text, Shape shape)
    {
        if (text.Numbers("vox") is not [var x, var y, var z, ..])
            throw text.Invalid("vox");
        Matrix3 edges = Matrix3.Diagonal(x, y, z);
        double[][] rows = [.. text.All("transform").Select(row => text.Numbers("transform", row, 4))];
        if (rows.Length == 0)
            return new(edges, -(edges * new Vec3(shape.Width - 1, shape.Height - 1, shape.Depth - 1)) / 2);
        if (rows.Length < 3)
            throw text.Fault("the header's transform has fewer than three rows");
        Vec3 Column(int i) => new(rows[0][i], rows[1][i], rows[2][i]);
        return new(new Matrix3(Column(0), Column(1), Column(2)) * edges, Column(3));
    }

    private static (SampleType Type, bool BigEndian, Packing Packing) DataType(TextHeader text)
    {
        string name = text.Required("datatype").ToUpperInvariant();
        if (name == "BIT")
            return (SampleType.UInt8, false, Packing.Bits);
        string bare = name is [.., 'L' or 'B', 'E'] ? name[..^2] : name;
        return bare is [>= 'A', ..] && !bare.Contains(',') && Enum.TryParse(bare, ignoreCase: true, out SampleType type)
            ? (type, name.EndsWith("BE", StringComparison.Ordinal), Packing.Binary)
            : throw new InputException(
                text.Path,
                $"its data type {Prose.Quote(text.Required("datatype"))} is not supported",
                "Convert it with `mrconvert -datatype float32`."
            );
    }

    private static (string Path, long Offset) DataFile(TextHeader text)
    {
        string entry = text.Required("file");
        if (text.All("file").Count() > 1)
            throw new InputException(
                text.Path,
                "its voxels are spread over several files",
                "Convert it to one .mif file with mrconvert."
            );
        int gap = entry.LastIndexOf(' ');
        (string name, long offset) =
            gap > 0 && uint.TryParse(entry.AsSpan(gap), out uint stated) ? (entry[..gap].Trim(), stated) : (entry, 0);
        if (name != ".")
            return (FileReference.Resolve(text.Path, name), offset);
        return offset >= text.Length - 1 ? (text.Path, offset) : throw text.Invalid("file");
    }
}
