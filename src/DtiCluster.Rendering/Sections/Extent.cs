using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Rendering.Sections;

/// <summary>The bounding box and centroid of a mask, in voxel indices.</summary>
internal readonly record struct Extent(long Voxels, Vec3 Sum, Vec3 Least, Vec3 Most)
{
    public Vec3 Centre => Sum / Math.Max(Voxels, 1);

    /// <summary>The extent of the non-zero voxels of slice z.</summary>
    public static Extent Of(Slice mask, int z)
    {
        Extent extent = default;
        for (int y = 0; y < mask.Height; y++)
        {
            ReadOnlySpan<float> row = mask.Row(0, y);
            int first = 0;
            int last = 0;
            int count = 0;
            long sum = 0;
            for (int x = 0; x < row.Length; x++)
            {
                if (row[x] != 0)
                {
                    first = count == 0 ? x : first;
                    last = x;
                    count = count + 1;
                    sum = sum + x;
                }
            }

            extent += new Extent(
                count,
                new(sum, (double)count * y, (double)count * z),
                new(first, y, z),
                new(last, y, z)
            );
        }

        return extent;
    }

    public static Extent Of(IVolume mask) =>
        Enumerable.Range(0, mask.Shape.Depth).Aggregate(default(Extent), (all, z) => all + Of(mask[z], z));

    public static Extent operator +(Extent a, Extent b) =>
        a.Voxels == 0 ? b
        : b.Voxels == 0 ? a
        : new(
            a.Voxels + b.Voxels,
            a.Sum + b.Sum,
            new(Math.Min(a.Least.X, b.Least.X), Math.Min(a.Least.Y, b.Least.Y), Math.Min(a.Least.Z, b.Least.Z)),
            new(Math.Max(a.Most.X, b.Most.X), Math.Max(a.Most.Y, b.Most.Y), Math.Max(a.Most.Z, b.Most.Z))
        );
}
