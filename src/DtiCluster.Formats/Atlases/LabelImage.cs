using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Formats.Atlases;

/// <summary>An image of whole numbers that identify regions. 0 and NaN mark the background.</summary>
internal static class LabelImage
{
    // The largest label. Above it, single precision would merge neighbouring labels.
    private const int LargestLabel = (1 << 24) - 1;

    // The rounding offset. A centre exactly between two voxels goes to the later one, regardless of rounding in the
    // headers.
    private const double Half = 0.5 + 1e-3;

    // Resampling in floating point, or storage with a scale factor, leaves labels this far from a whole number.
    private const float RoundingTolerance = 0.05f;

    /// <summary>Rounds the labels in place, and refuses values that are not labels.</summary>
    public static Volume Round(Volume labels, string path)
    {
        for (int z = 0; z < labels.Shape.Depth; z++)
        {
            foreach (ref float label in labels[z][0])
            {
                float nearest = float.IsNaN(label) ? 0 : MathF.Round(label);
                bool isTooLarge = Math.Abs(nearest) > LargestLabel;
                if (isTooLarge || Math.Abs(label - nearest) > RoundingTolerance)
                {
                    throw new InputException(
                        path,
                        $"it holds {label}, but a label must be a whole number up to {LargestLabel}",
                        isTooLarge
                            ? "Renumber the labels from 1."
                            : "Resample labels with nearest-neighbour interpolation."
                    );
                }

                label = nearest;
            }
        }

        return labels;
    }

    /// <summary>Each voxel of the target gets the label at its centre, and 0 beyond the image.</summary>
    public static Volume Resample(Volume labels, Grid source, Grid target)
    {
        Affine toSource = source.ToWorld.Inverse * target.ToWorld;
        (int width, int height, int depth) = source.Shape;
        var resampled = new Volume(target.Shape, 1);
        for (int z = 0; z < target.Shape.Depth; z++)
        {
            for (int y = 0; y < target.Shape.Height; y++)
            {
                for (int x = 0; x < target.Shape.Width; x++)
                {
                    Vec3 at = toSource * new Vec3(x, y, z) + new Vec3(Half, Half, Half);
                    if (at.X >= 0 && at.Y >= 0 && at.Z >= 0 && at.X < width && at.Y < height && at.Z < depth)
                        resampled[x, y, z] = labels[(int)at.X, (int)at.Y, (int)at.Z];
                }
            }
        }

        return resampled;
    }

    /// <summary>Each label's centre of mass, in RAS.</summary>
    public static SortedDictionary<int, Vec3> Centres(Volume labels, Grid grid)
    {
        Dictionary<int, (Vec3 Sum, int Count)> regions = [];
        for (int z = 0; z < grid.Shape.Depth; z++)
        {
            Span<float> plane = labels[z][0];
            for (int voxel = 0; voxel < plane.Length; voxel++)
            {
                if (plane[voxel] == 0)
                    continue;
                (Vec3 sum, int count) = regions.GetValueOrDefault((int)plane[voxel]);
                regions[(int)plane[voxel]] = (
                    sum + new Vec3(voxel % grid.Shape.Width, voxel / grid.Shape.Width, z),
                    count + 1
                );
            }
        }

        return new(
            regions.ToDictionary(region => region.Key, region => grid.ToWorld * (region.Value.Sum / region.Value.Count))
        );
    }
}
