using System.Numerics;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics;

public sealed partial class TensorImage
{
    /// <summary>
    /// Computes three volumes of diffusion-map coordinates, in which similar tensors lie close together. The bandwidth
    /// adapts to each tensor.
    /// </summary>
    /// <param name="landmarks">
    /// The number of weighted landmarks that represent the voxels, or null to use every voxel, which takes quadratic
    /// time.
    /// </param>
    /// <exception cref="InvalidOperationException">The mask is empty, or the eigensolver did not converge.</exception>
    public float[] DiffusionMap(TensorMetric metric = TensorMetric.Euclidean, int? landmarks = 2048)
    {
        Require.Defined(metric);
        GraphPoint[][] slices = Tiles.Collect(Grid.Depth, z => TensorPoints.Of(values[z], mask[z], unit, metric));
        GraphPoint[] points = [.. slices.SelectMany(slice => slice)];
        if (points.Length == 0)
            throw new InvalidOperationException("The mask is empty.");

        var local = new Bandwidth(BandwidthRule.Local);
        DiffusionMap map = landmarks is { } count
            ? Embedding.DiffusionMap.Approximate(
                points,
                (int)Require.Within(count, 16, 65536, nameof(landmarks)),
                local,
                time: 1,
                Tiles
            )
            : Embedding.DiffusionMap.Exact(points, local, time: 1, Tiles);
        if (!map.Spectrum.Converged)
            throw new InvalidOperationException(
                $"The diffusion map did not converge: its residual is {map.Spectrum.Residual:G2}."
            );

        return Grid.ToArray(map.Coordinates.Length, (z, slice) =>
        {
            int first = slices.Take(z).Sum(earlier => earlier.Length);
            foreach ((int point, int voxel) in Masks.Indices(mask[z]).Index())
            {
                for (int k = 0; k < slice.Channels; k++)
                    slice[k][voxel] = map.Coordinates[k][first + point];
            }
        });
    }

    /// <summary>
    /// Tracks deterministic streamlines along the principal eigenvector, in steps of half the smallest voxel edge.
    /// Streamlines shorter than five such edges are discarded, so fewer than requested may be returned.
    /// </summary>
    /// <param name="threshold">
    /// The minimum FA along a streamline, or null for the default for this kind of tensor.
    /// </param>
    /// <param name="angle">The maximum angle between successive steps, in degrees.</param>
    /// <param name="seeds">A mask of one volume in which streamlines are seeded, or null for the image's mask.</param>
    /// <returns>The points of each streamline, in mm from the centre of the first voxel.</returns>
    public Vector3[][] Track(
        int count,
        double? threshold = null,
        double angle = TrackingRules.DefaultAngle,
        bool[]? seeds = null
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        double minFa = threshold ?? (isStructure ? TrackingRules.StructureThreshold : TrackingRules.DiffusionThreshold);
        TrackingRules rules = TrackingRules.For(Grid.World) with
        {
            Threshold = Require.Within(minFa, 0.001, 1, nameof(threshold)),
            Angle = Require.Within(angle, 0.1, 90),
        };
        var tractography = new Tractography(values, mask, Grid.World, rules)
        {
            SeedMask = Grid.ToMask(seeds),
            Runner = Tiles,
        };
        return [.. tractography.Run(count).Lines.Select(line => line.ToArray())];
    }
}
