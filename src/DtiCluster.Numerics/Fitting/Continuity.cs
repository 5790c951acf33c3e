using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Along a fibre a tensor is more like its neighbours than across it. So each sampled voxel gives two symmetric matrices: its
/// own anisotropy A = dev D / |D|, and C = Σ (Â : A′) u uᵀ over its 26 neighbours A′, which lie in the directions u. Turning
/// every tensor changes A, and leaves C as it is.
/// </summary>
internal sealed class Continuity(Grid grid)
{
    /// <summary>A and C as six-vectors, each in the order xx xy xz yy yz zz.</summary>
    public const int SampleLength = 12;

    private const float Root2 = 1.41421356f;

    private readonly (int X, int Y, int Z, float[] Outer)[] neighbours =
    [
        .. from index in Enumerable.Range(0, 27)
           where index != 13
           let step = (X: index % 3 - 1, Y: index / 3 % 3 - 1, Z: index / 9 - 1)
           let u = (grid.ToWorld.Linear * new Vec3(step.X, step.Y, step.Z)).Unit
           select (step.X, step.Y, step.Z, Array.ConvertAll([u.X * u.X, Root2 * u.X * u.Y, Root2 * u.X * u.Z, u.Y * u.Y, Root2 * u.Y * u.Z, u.Z * u.Z], v => (float)v)),
    ];

    /// <summary>The samples at every <paramref name="stride"/>-th voxel of a slice, as far as they lie within tissue.</summary>
    public float[] Sample(IVolume tensors, int z, int stride)
    {
        (int width, int height, int depth) = grid.Shape;
        if (z == 0 || z == depth - 1)
            return [];

        Slice[] slab = [tensors[z - 1], tensors[z], tensors[z + 1]];
        var samples = new List<float>();
        Span<float> sample = stackalloc float[SampleLength];
        for (int voxel = width + (int)(7919L * z % stride); voxel < (height - 1) * width; voxel += stride)
        {
            if (voxel % width is > 0 and var x && x < width - 1 && TrySample(slab, voxel, sample[..6], sample[6..]))
                samples.AddRange(sample);
        }
        return [.. samples];
    }

    /// <summary>Fails for what is no tissue: the zeros outside the mask, and noise whose FA would exceed 1.</summary>
    private static bool TryAnisotropy(Slice slice, int voxel, Span<float> a)
    {
        ReadOnlySpan<float> d = slice.All[voxel..];
        int next = slice.Stride;
        (float xx, float xy, float xz, float yy, float yz, float zz) = (d[0], d[next], d[2 * next], d[3 * next], d[4 * next], d[5 * next]);
        float mean = (xx + yy + zz) / 3, scale = 1 / MathF.Sqrt(xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz));
        (a[0], a[3], a[5]) = (scale * (xx - mean), scale * (yy - mean), scale * (zz - mean));
        (a[1], a[2], a[4]) = (Root2 * scale * xy, Root2 * scale * xz, Root2 * scale * yz);
        return mean * scale is > 1f / 3 and < 1;
    }

    private static float Dot(ReadOnlySpan<float> a, ReadOnlySpan<float> b) =>
        a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5];

    private bool TrySample(Slice[] slab, int voxel, Span<float> own, Span<float> continuity)
    {
        if (!TryAnisotropy(slab[1], voxel, own))
            return false;
        float perLength = 1 / MathF.Sqrt(Dot(own, own) + 1e-12f);
        Span<float> other = stackalloc float[6];
        continuity.Clear();
        foreach ((int x, int y, int z, float[] outer) in neighbours)
        {
            if (TryAnisotropy(slab[1 + z], voxel + y * grid.Shape.Width + x, other))
            {
                float likeness = perLength * Dot(own, other);
                for (int i = 0; i < 6; i++)
                    continuity[i] += likeness * outer[i];
            }
            else if (x * x + y * y + z * z == 1)
                return false;
        }
        return true;
    }
}
