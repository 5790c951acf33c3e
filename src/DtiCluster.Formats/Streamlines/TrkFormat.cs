using System.Numerics;
using System.Runtime.InteropServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tracking;

namespace DtiCluster.Formats.Streamlines;

/// <summary>
/// TrackVis's .trk format, version 2: a header with the image's grid, then each streamline's point count and points.
/// Points are in mm along the voxel axes, measured from the corner of the first voxel rather than its centre.
/// </summary>
internal static class TrkFormat
{
    private const int HeaderBytes = 1000;
    private const int Version = 2;
    private const int PointBytes = 12;
    private const int SizeAt = 6;
    private const int SpacingAt = 12;
    private const int ScalarsAt = 36;
    private const int PropertiesAt = 238;
    private const int AffineAt = 440;
    private const int OrderAt = 948;
    private const int CountAt = 988;

    public static void Write(Stream stream, Tractogram tractogram, Grid grid)
    {
        byte[] header = new byte[HeaderBytes];
        void Put<T>(int offset, params ReadOnlySpan<T> values)
            where T : unmanaged => MemoryMarshal.AsBytes(values).CopyTo(header.AsSpan(offset));
        (Matrix3 linear, Vec3 origin) = grid.ToWorld;
        Put(0, "TRACK"u8);
        Put(SizeAt, (short)grid.Shape.Width, (short)grid.Shape.Height, (short)grid.Shape.Depth);
        Put(SpacingAt, (float)grid.Spacing.X, (float)grid.Spacing.Y, (float)grid.Spacing.Z);
        for (int row = 0; row < 3; row++)
            Put(
                AffineAt + 16 * row,
                (float)linear[row, 0],
                (float)linear[row, 1],
                (float)linear[row, 2],
                (float)origin[row]
            );
        Put(AffineAt + 60, 1f);
        Put<byte>(OrderAt, VoxelOrder(grid.VoxelFrame));
        Put(CountAt, tractogram.Lines.Count, Version, HeaderBytes);
        stream.Write(header);

        Affine toStored = ToWorld(header).Inverse;
        foreach (ReadOnlyMemory<Vector3> line in tractogram.Lines)
        {
            stream.Write(BitConverter.GetBytes(line.Length));
            stream.Write(MemoryMarshal.AsBytes<Vector3>(Moved(line.Span, toStored)));
        }
    }

    /// <summary>Parses a file, or returns null if it is not a complete .trk file.</summary>
    public static Tractogram? Parse(ReadOnlySpan<byte> bytes)
    {
        if (
            bytes.Length < HeaderBytes
            || !bytes.StartsWith("TRACK"u8)
            || BitConverter.ToInt32(bytes[(CountAt + 4)..]) != Version
            || BitConverter.ToInt16(bytes[ScalarsAt..]) != 0
            || BitConverter.ToInt16(bytes[PropertiesAt..]) != 0
        )
        {
            return null;
        }

        Affine toWorld = ToWorld(bytes);
        int count = BitConverter.ToInt32(bytes[CountAt..]);
        List<ReadOnlyMemory<Vector3>> lines = [];
        for (bytes = bytes[HeaderBytes..]; bytes.Length >= sizeof(int); )
        {
            int points = BitConverter.ToInt32(bytes);
            if (points < 0 || points > (bytes.Length - sizeof(int)) / PointBytes)
                return null;
            lines.Add(Moved(MemoryMarshal.Cast<byte, Vector3>(bytes[sizeof(int)..])[..points], toWorld));
            bytes = bytes[(sizeof(int) + points * PointBytes)..];
        }

        return lines.Count == count && bytes.IsEmpty ? new(lines) : null;
    }

    private static Affine ToWorld(ReadOnlySpan<byte> header)
    {
        ReadOnlySpan<float> m = MemoryMarshal.Cast<byte, float>(header[AffineAt..]);
        ReadOnlySpan<float> edge = MemoryMarshal.Cast<byte, float>(header[SpacingAt..]);
        var fromVoxels = new Affine(
            new(new(m[0], m[4], m[8]), new(m[1], m[5], m[9]), new(m[2], m[6], m[10])),
            new(m[3], m[7], m[11])
        );
        return fromVoxels * new Affine(Matrix3.Diagonal(edge[0], edge[1], edge[2]).Inverse, new(-0.5, -0.5, -0.5));
    }

    /// <summary>
    /// The voxel order, such as "LAS". Readers flip any axis on which it differs from the order that they derive from
    /// the affine.
    /// </summary>
    private static byte[] VoxelOrder(Matrix3 frame)
    {
        List<int> free = [0, 1, 2];
        byte[] order = new byte[3];
        for (int axis = 0; axis < 3; axis++)
        {
            Vec3 column = frame.Column(axis);
            int world = free.MaxBy(row => Math.Abs(column[row]));
            order[axis] = (column[world] > 0 ? "RAS"u8 : "LPI"u8)[world];
            free.Remove(world);
        }

        return order;
    }

    private static Vector3[] Moved(ReadOnlySpan<Vector3> points, Affine map)
    {
        var moved = new Vector3[points.Length];
        for (int i = 0; i < moved.Length; i++)
        {
            Vec3 point = map * new Vec3(points[i].X, points[i].Y, points[i].Z);
            moved[i] = new((float)point.X, (float)point.Y, (float)point.Z);
        }

        return moved;
    }
}
