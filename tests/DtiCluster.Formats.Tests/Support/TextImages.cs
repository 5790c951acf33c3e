using System.Text;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Tests.Support;

/// <summary>
/// The pattern in the formats whose headers are text. A later line replaces an earlier one with the same key.
/// </summary>
internal static class TextImages
{
    /// <param name="layout">
    /// MRtrix's layout field: each axis's rank, with a minus sign if it is stored backwards.
    /// </param>
    public static byte[] Mif(string layout = "+0,+1,+2,+3", int volumes = Pattern.Volumes, params string[] more)
    {
        string[] strides = layout.Split(',');
        int[] sizes = [5, 4, 3, volumes];
        IEnumerable<double> values = Pattern
            .Indices(sizes, [.. Enumerable.Range(0, 4).OrderBy(axis => strides[axis][1])])
            .Select(index => index.Select((i, axis) => strides[axis][0] == '-' ? sizes[axis] - 1 - i : i).ToArray())
            .Select(i => Pattern.Value(i[0], i[1], i[2], i[3]));
        return Mif(
            Pattern.Encode(values, "f4"),
            [$"dim: 5,4,3,{volumes}", $"layout: {layout}", "datatype: Float32LE", .. more]
        );
    }

    public static byte[] Mif(byte[] data, params string[] fields)
    {
        Matrix3 m = Pattern.Grid.VoxelFrame;
        Vec3 origin = Pattern.Grid.ToWorld.Offset;
        IEnumerable<string> transform = Enumerable
            .Range(0, 3)
            .Select(row => $"transform: {m[row, 0]}, {m[row, 1]}, {m[row, 2]}, {origin[row]}");
        string[] file = fields.Any(field => field.StartsWith("file:", StringComparison.Ordinal))
            ? []
            : ["file: . 1024"];
        string header = string.Join(
            '\n',
            ["mrtrix image", "vox: 2,2.5,3,nan", .. transform, .. fields, .. file, "END\n"]
        );
        return [.. Encoding.UTF8.GetBytes(header.PadRight(1024, '\0')), .. data];
    }

    /// <param name="listAxis">The position of the volume axis among the four axes.</param>
    /// <param name="toSpace">The matrix from RAS to the space that <paramref name="more"/> names.</param>
    public static byte[] NrrdHeader(
        int volumes = Pattern.Volumes,
        int listAxis = 3,
        string kind = "list",
        Matrix3? toSpace = null,
        params string[] more
    )
    {
        (Matrix3 m, Vec3 origin) = new Affine(toSpace ?? Matrix3.Identity, default) * Pattern.Grid.ToWorld;
        string Axes(string other, params string[] spatial) =>
            string.Join(' ', [.. spatial[..listAxis], other, .. spatial[listAxis..]]);
        string[] lines =
        [
            "NRRD0005",
            "# a comment: with a colon",
            "type: float",
            "dimension: 4",
            "space: right-anterior-superior",
            $"sizes: {Axes($"{volumes}", "5", "4", "3")}",
            $"space directions: {Axes("none", Vector(m.X), Vector(m.Y), Vector(m.Z))}",
            $"kinds: {Axes(kind, "domain", "domain", "domain")}",
            "endian: little",
            "encoding: raw",
            $"space origin: {Vector(origin)}",
            .. more,
        ];
        return Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n\n");
    }

    public static string Vector(Vec3 v) => $"({v.X},{v.Y},{v.Z})";
}
