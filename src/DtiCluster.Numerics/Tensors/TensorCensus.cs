using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tensors;

/// <summary>
/// Totals within a mask: the number of voxels, the sums of FA and MD, and the number of voxels with a negative
/// eigenvalue.
/// </summary>
internal readonly record struct TensorCensus(long Voxels, double FaSum, double MdSum, long Negative)
{
    public static TensorCensus operator +(TensorCensus a, TensorCensus b) =>
        new(a.Voxels + b.Voxels, a.FaSum + b.FaSum, a.MdSum + b.MdSum, a.Negative + b.Negative);

    public static TensorCensus Of(Slice tensors, Slice mask) => Voxelwise.Apply(mask, new Counting(tensors)).Total;

    private struct Counting(Slice tensors) : IVoxelKernel
    {
        public TensorCensus Total { get; private set; }

        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            var eigen = new Eigensystem<T>(at.ReadTensor(tensors));
            var values = new Eigenvalues<T>(eigen);
            Total += new TensorCensus(
                (int)at.Sum(1f),
                at.Sum(values.FractionalAnisotropy),
                at.Sum(values.Mean),
                at.Count(eigen.L3 < 0f)
            );
        }
    }
}
