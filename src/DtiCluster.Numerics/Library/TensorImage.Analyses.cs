using System.Numerics;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics;

public sealed partial class TensorImage
{
    /// <summary>
    /// Three volumes of coordinates, in which similar tensors lie close together. The bandwidth adapts to each tensor.
    /// </summary>
    /// <param name="landmarks">
    /// How many weighted points stand for the voxels. Null uses every voxel, in a time that grows as their square.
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
    /// Deterministic streamlines along the first eigenvector, in steps of half the smallest voxel edge. Those shorter
    /// than five such edges are left out, so there may be fewer than were asked for.
    /// </summary>
    /// <param name="threshold">The least FA along a line; null for one that suits the kind of tensor.</param>
    /// <param name="angle">The largest turn from one step to the next, in degrees.</param>
    /// <param name="seeds">One volume that says where lines may start; null for the whole mask.</param>
    /// <returns>Each line's points, in mm from the centre of the first voxel.</returns>
    public Vector3[][] Track(
        int count,
        double? threshold = null,
        double angle = TrackingRules.UsualAngle,
        bool[]? seeds = null
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        double leastFa = threshold
            ?? (isStructure ? TrackingRules.StructureThreshold : TrackingRules.DiffusionThreshold);
        TrackingRules rules = TrackingRules.For(Grid.Placed) with
        {
            Threshold = Require.Within(leastFa, 0.001, 1, nameof(threshold)),
            Angle = Require.Within(angle, 0.1, 90),
        };
        var tractography = new Tractography(values, mask, Grid.Placed, rules)
        {
            SeedMask = Grid.ToMask(seeds),
            Runner = Tiles,
        };
        return [.. tractography.Run(count).Lines.Select(line => line.ToArray())];
    }
}
