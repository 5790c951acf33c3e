using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// The map p → A (p + u(p)) from reference points to scan points. The displacement u is in mm and interpolated
/// trilinearly; beyond its grid, the edge values are repeated.
/// </summary>
internal sealed record Deformation(Affine Affine, Grid Grid, Interleaved Displacements)
{
    /// <summary>The convergence tolerance of the inverse, in voxels of the displacement grid.</summary>
    private const float InverseTolerance = 2e-3f;

    private const int InverseIterations = 200;

    /// <summary>
    /// The step size of the inverse iteration, which converges where the Jacobian's eigenvalues are below 2 / step.
    /// </summary>
    private const float InverseStep = 0.5f;

    private static readonly Grid Point = new(new(1, 1, 1), Affine.Identity);
    private static readonly Interleaved Zero = new(Point.Shape, new Volume(Interleaved.PackedShape(Point.Shape, 3), 1));

    public Deformation(Affine affine)
        : this(affine, Point, Zero) { }

    /// <summary>
    /// Computes slice z of the displacement field of the composed maps, applied in order to a grid's points, in RAS+
    /// mm.
    /// </summary>
    public static void Forward(IEnumerable<Deformation> maps, Grid grid, int z, Slice result) =>
        Trace(maps, false, grid, z, result);

    /// <summary>
    /// Computes slice z of the inverse displacement field, by applying the inverse of each map from the last to the
    /// first.
    /// </summary>
    public static void Backward(IEnumerable<Deformation> maps, Grid grid, int z, Slice result) =>
        Trace(maps.Reverse(), true, grid, z, result);

    private static void Trace(IEnumerable<Deformation> maps, bool inverse, Grid grid, int z, Slice result)
    {
        result.All.Clear();
        foreach (Deformation map in maps)
            Simd.Run(new Kernel(map, inverse, grid, z, result));
    }

    /// <summary>Composes one more map with the displacements accumulated so far.</summary>
    private readonly struct Kernel(Deformation map, bool inverse, Grid grid, int z, Slice result) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using var sampler = new Interleaved.Sampler<T>(map.Displacements);
            var toWorld = new Affine<T>(grid.ToWorld);
            var toVoxels = new Affine<T>(map.Grid.ToWorld.Inverse);
            var affine = new Affine<T>(inverse ? map.Affine.Inverse : map.Affine);
            float tolerance = InverseTolerance * (float)map.Grid.SmallestEdge;
            for (int first = 0; first < result.Voxels; first += T.Count)
            {
                Vector3<T> index = VoxelIndices.Of<T>(result, first, z);
                var at = new Voxels<T>(first, index.Y < result.Height);
                Vector3<T> origin = toWorld.Apply(index);
                Vector3<T> point = origin + at.ReadVector(result);
                point = inverse
                    ? Undisplaced(sampler, toVoxels, affine.Apply(point), tolerance)
                    : affine.Apply(Displaced(sampler, toVoxels, point));
                at.Write(result, 0, point - origin);
            }
        }

        private static Vector3<T> Displaced<T>(
            in Interleaved.Sampler<T> sampler,
            in Affine<T> toVoxels,
            in Vector3<T> point
        )
            where T : struct, ILanes<T>
        {
            sampler.MoveTo(toVoxels.Apply(point));
            return point + sampler.Vector;
        }

        /// <summary>Solves p + u(p) = target by fixed-point iteration, damped after the first step.</summary>
        private static Vector3<T> Undisplaced<T>(
            in Interleaved.Sampler<T> sampler,
            in Affine<T> toVoxels,
            in Vector3<T> target,
            float tolerance
        )
            where T : struct, ILanes<T>
        {
            Vector3<T> point = target;
            for (int i = 0; i < InverseIterations; i++)
            {
                Vector3<T> error = target - Displaced(sampler, toVoxels, point);
                T unconverged = error.Dot(error) > tolerance * tolerance;
                if (!T.Any(unconverged))
                    break;
                point += (unconverged & (i == 0 ? 1f : InverseStep)) * error;
            }

            return point;
        }
    }
}
