using System.Buffers;
using System.Runtime.InteropServices;
using System.Text;
using DtiCluster.Formats.Compression;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Formats.Writing;

/// <summary>
/// The NRRD tensor layout of Teem and Slicer: each voxel holds a confidence value followed by xx xy xz yy yz zz.
/// </summary>
internal sealed record NrrdTensorLayout() : ImageLayout(7)
{
    /// <summary>
    /// The axes of both the grid and the tensors: left, posterior, superior. With ITK's native space and an identity
    /// measurement frame, a reader that ignores either field still gets the right result.
    /// </summary>
    public static Matrix3 Frame => Matrix3.Diagonal(-1, -1, 1);

    public override int Series => 1;

    public override DeflatedBlock Encode(Slice volumes, int series)
    {
        float[] interleaved = ArrayPool<float>.Shared.Rent(Volumes * volumes.Voxels);
        for (int volume = 0; volume < Volumes; volume++)
        {
            ReadOnlySpan<float> plane = volumes[volume];
            for (int voxel = 0; voxel < plane.Length; voxel++)
                interleaved[voxel * Volumes + volume] = plane[voxel];
        }
        var block = DeflatedBlock.Of(MemoryMarshal.AsBytes(interleaved.AsSpan(0, Volumes * volumes.Voxels)));
        ArrayPool<float>.Shared.Return(interleaved);
        return block;
    }

    public override void Write(Stream stream, Grid grid, IEnumerable<DeflatedBlock> slices)
    {
        ((Vec3 first, Vec3 second, Vec3 third), Vec3 origin) = grid.ToWorld;
        string[] header =
        [
            "NRRD0005",
            "type: float",
            "dimension: 4",
            "space: left-posterior-superior",
            $"sizes: {Volumes} {grid.Shape.Width} {grid.Shape.Height} {grid.Shape.Depth}",
            $"space directions: none {Point(first)} {Point(second)} {Point(third)}",
            "centerings: ??? cell cell cell",
            "kinds: 3D-masked-symmetric-matrix space space space",
            "endian: little",
            "encoding: gzip",
            "space units: \"mm\" \"mm\" \"mm\"",
            $"space origin: {Point(origin)}",
            "measurement frame: (1,0,0) (0,1,0) (0,0,1)",
        ];
        stream.Write(Encoding.ASCII.GetBytes(string.Join('\n', header) + "\n\n"));
        WriteGzip(stream, slices);
    }

    private static string Point(Vec3 world)
    {
        (double x, double y, double z) = Frame * world;
        return FormattableString.Invariant($"({x},{y},{z})");
    }
}
