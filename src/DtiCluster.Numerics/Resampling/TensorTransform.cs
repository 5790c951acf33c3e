using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Resampling;

/// <summary>What the local Jacobian J does to a tensor (Alexander, Pierpaoli, Basser and Gee 2001).</summary>
internal enum Reorientation
{
    /// <summary>R D Rᵀ, with R the polar factor of J.</summary>
    Rotation,

    /// <summary>
    /// e1 goes to the direction of J e1, and e2 into the plane of J e1 and J e2. The eigenvalues stay.
    /// </summary>
    Ppd,

    /// <summary>J D Jᵀ.</summary>
    Full,
    None,
}

/// <summary>Brings tensors from one grid onto another: trilinear, mask-normalised, in the log domain.</summary>
internal sealed record TensorTransform(Grid From, Grid To)
{
    // A warp that leaves less of a volume than this has no inverse worth the name.
    private const float Collapsed = 1e-4f;

    /// <summary>
    /// Takes a world point of the input to the output, or to the points that the warp maps the output to.
    /// </summary>
    public Affine Matrix { get; init; } = Affine.Identity;

    /// <summary>Takes a point of the output back towards the input.</summary>
    public Warp? Warp { get; init; }

    public Reorientation Reorientation { get; init; }

    public float Unit { get; init; } = LogDomain.DiffusionUnit;

    /// <summary>
    /// Fills slice z of the new tensors and of their mask, which start as zeros, from the whole input in the log
    /// domain.
    /// </summary>
    /// <returns>How many voxels lie where the warp folds or collapses. Only the matrix reorients those.</returns>
    public int Apply(IVolume logs, IVolume mask, int z, Slice tensors, Slice newMask) =>
        Simd.Run(new Kernel(this, logs, mask, z, tensors, newMask)).Folded;

    private Symmetric3<T> Reoriented<T>(in Symmetric3<T> log, in Matrix3<T> jacobian)
        where T : struct, ILanes<T>
    {
        var eigen = new Eigensystem<T>(log);
        var axes = new Matrix3<T>(eigen.V1, eigen.V2, eigen.V3);
        axes = Reorientation switch
        {
            Reorientation.Rotation => jacobian.PolarFactor * axes,
            Reorientation.Ppd => (jacobian * axes).Orthonormalised,
            Reorientation.Full => jacobian * axes,
            _ => axes,
        };
        eigen.V1 = axes.X;
        eigen.V2 = axes.Y;
        eigen.V3 = axes.Z;
        return Unit * eigen.Exp();
    }

    private struct Kernel(TensorTransform transform, IVolume logs, IVolume mask, int z, Slice tensors, Slice newMask)
        : ILaneKernel
    {
        public int Folded { get; private set; }

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            Warp? warp = transform.Warp;
            using Trilinear<T> input = new(logs, mask);
            using Trilinear<T> displacements = new(warp?.Displacements ?? logs, null);

            // Without a warp the matrices are joined in double precision, so that equal grids meet exactly.
            Affine fromWorld = (transform.Matrix * transform.From.ToWorld).Inverse;
            Affine fromIndices = fromWorld * transform.To.ToWorld;
            for (int first = 0; first < tensors.Voxels; first += T.Count)
            {
                Vector3<T> voxel = VoxelIndices.Of<T>(tensors, first, z);
                Vector3<T> point = transform.To.ToWorld * voxel;
                input.MoveTo(warp is null ? fromIndices * voxel : fromWorld * warp.Move(displacements, point));
                T weight = input.Weight;
                T inside = (weight > 0.5f) & (voxel.Y < tensors.Height);
                if (!T.Any(inside))
                    continue;
                var at = new Voxels<T>(first, inside);
                var jacobian = Matrix3<T>.Of(transform.Matrix.Linear);
                if (warp is not null)
                    jacobian = Undone(warp.Jacobian(displacements, point), at) * jacobian;
                at.Write(
                    tensors,
                    transform.Reoriented((LaneMath.Over(1f, weight) * input.Tensor).FromSixVector, jacobian)
                );
                at.Write(newMask, 0, 1f);
            }
        }

        private Matrix3<T> Undone<T>(in Matrix3<T> backwards, in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            Folded += at.Count(backwards.Determinant <= Collapsed);
            return backwards.OnlyWhere(backwards.Determinant > Collapsed).Inverse;
        }
    }
}
