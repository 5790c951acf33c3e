using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.StructureTensors;

/// <summary>Shifts a plane so that a kernel finds a voxel and its neighbour at the same index.</summary>
internal static class ShiftedPlane
{
    /// <summary>plane(x, y) = image(x + dx, y + dy, z), with the image's border repeated beyond it.</summary>
    public static void Copy(IVolume image, int dx, int dy, int z, Span<float> plane)
    {
        (int width, int height, int depth) = image.Shape;
        ReadOnlySpan<float> source = image[Math.Clamp(z, 0, depth - 1)][0];
        int before = Math.Clamp(-dx, 0, width);
        int after = Math.Clamp(dx, 0, width);
        for (int y = 0; y < height; y++)
        {
            ReadOnlySpan<float> from = source.Slice(Math.Clamp(y + dy, 0, height - 1) * width, width);
            Span<float> to = plane.Slice(y * width, width);
            from[after..^before].CopyTo(to[before..]);
            to[..before].Fill(from[0]);
            to[^after..].Fill(from[^1]);
        }
    }
}
