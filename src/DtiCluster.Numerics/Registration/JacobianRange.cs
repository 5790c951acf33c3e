using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// The range of the Jacobian determinant of p → p + u(p), by central differences. A warp folds where the determinant is
/// negative.
/// </summary>
internal readonly record struct JacobianRange(double Min, double Max)
{
    /// <param name="displacements">u in world axes and mm.</param>
    /// <param name="mask">The voxels to include, or null for all.</param>
    public static JacobianRange Of<TField>(ITiles<TField> tiles, Grid grid, TField displacements, IVolume? mask)
        where TField : class, IVolume
    {
        using var scope = new FieldScope<TField>(tiles);
        TField near = scope.ExchangeHalos(displacements, 1);
        mask ??= new Everywhere(grid.Shape);
        double[][] slices = tiles.Rows(grid.Shape.Depth, 2, z =>
        {
            using var jacobians = new Jacobians(near, 1, z);
            Kernel found = Voxelwise.Apply(mask[z], new Kernel(jacobians, grid.ToWorld.Linear, mask[z]));
            return [found.Min, found.Max];
        });
        return new(slices.Min(slice => slice[0]), slices.Max(slice => slice[1]));
    }

    /// <param name="jacobians">
    /// I + G, where G = ∂u / ∂index. The determinant in world space is |axes + G| / |axes|.
    /// </param>
    private struct Kernel(Jacobians jacobians, Matrix3 axes, Slice mask) : IVoxelKernel
    {
        private readonly Matrix3 remainder = axes + -1 * Matrix3.Identity;
        private readonly float volume = (float)axes.Determinant;

        public float Min { get; private set; } = float.PositiveInfinity;

        public float Max { get; private set; } = float.NegativeInfinity;

        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            T determinant = (jacobians.At(at) + Matrix3<T>.Of(remainder)).Determinant / volume;
            T inside = at.Read(mask) > 0f;
            if (!T.Any(inside & ((determinant < Min) | (determinant > Max))))
                return;
            Span<float> values = stackalloc float[Simd.MaxLanes];
            T.Select(inside, determinant, float.NaN).Store(values);
            foreach (float value in values[..T.Count])
            {
                Min = float.MinNumber(Min, value);
                Max = float.MaxNumber(Max, value);
            }
        }
    }
}
