using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Resampling;

/// <summary>How a tensor is reoriented by the local Jacobian J (Alexander, Pierpaoli, Basser and Gee 2001).</summary>
internal enum Reorientation
{
    /// <summary>Finite strain: R D Rᵀ, where R is the polar factor of J.</summary>
    Rotation,

    /// <summary>
    /// Preservation of principal direction: e1 is rotated to the direction of J e1, and e2 into the plane of J e1 and J
    /// e2. The eigenvalues are unchanged.
    /// </summary>
    Ppd,

    /// <summary>The full Jacobian: J D Jᵀ.</summary>
    Full,
    None,
}

/// <summary>Resamples tensors onto another grid by mask-normalised trilinear interpolation in the log domain.</summary>
internal sealed record TensorTransform(Grid From, Grid To)
{
    // The Jacobian determinant at or below which a warp is treated as not invertible.
    private const float MinDeterminant = 1e-4f;

    /// <summary>
    /// The affine map from the input's world points to the output's or, with a warp, to the warped output points.
    /// </summary>
    public Affine Matrix { get; init; } = Affine.Identity;

    /// <summary>The optional warp, which maps an output point towards the input.</summary>
    public Warp? Warp { get; init; }

    public Reorientation Reorientation { get; init; }

    public float Unit { get; init; } = LogDomain.DiffusionUnit;

    /// <summary>
    /// Computes slice z of the new tensors and their mask from the whole input in the log domain. Both must be zeroed.
    /// </summary>
    /// <returns>
    /// The number of voxels where the warp folds or collapses. These are reoriented by the matrix alone.
    /// </returns>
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

            // Without a warp, compose the matrices in double precision, so that identical grids coincide exactly.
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
                at.Write(newMask, 0, 1f);
                if (tensors.Channels == 1)
                {
                    at.Write(tensors, 0, LaneMath.Over(1f, weight) * input[0]);
                    continue;
                }

                var jacobian = Matrix3<T>.Of(transform.Matrix.Linear);
                if (warp is not null)
                    jacobian = InvertJacobian(warp.Jacobian(displacements, point), at) * jacobian;
                at.Write(
                    tensors,
                    transform.Reoriented((LaneMath.Over(1f, weight) * input.Tensor).FromSixVector, jacobian)
                );
            }
        }

        private Matrix3<T> InvertJacobian<T>(in Matrix3<T> backwards, in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            Folded += at.Count(backwards.Determinant <= MinDeterminant);
            return backwards.OnlyWhere(backwards.Determinant > MinDeterminant).Inverse;
        }
    }
}
