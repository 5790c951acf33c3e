using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Embedding;

/// <summary>Converts tensors to the points of a graph.</summary>
internal static class TensorPoints
{
    // The range to which eigenvalues are clipped, in multiples of the unit. Values outside it come from failed fits,
    // which would be disconnected from the graph.
    private const float MinEigenvalue = 0.1f;
    private const float MaxEigenvalue = 3.5f;

    /// <summary>Returns one point per voxel of the mask, in voxel order.</summary>
    public static GraphPoint[] Of(Slice tensors, Slice mask, float unit, TensorMetric metric)
    {
        using var planes = new BorrowedSlice(mask.Width, mask.Height, GraphPoint.Dimensions + 1);
        Voxelwise.Apply(mask, new Clipping(tensors, unit, metric, planes.Slice));
        int[] voxels = Masks.Indices(mask);
        var points = new GraphPoint[voxels.Length];
        ReadOnlySpan<float> all = planes.Slice.All;
        for (int i = 0, stride = planes.Slice.Stride; i < points.Length; i++)
        {
            for (int channel = 0; channel <= GraphPoint.DiffusivityIndex; channel++)
                points[i][channel] = all[channel * stride + voxels[i]];
            points[i][GraphPoint.WeightIndex] = 1;
        }

        return points;
    }

    private readonly struct Clipping(Slice tensors, float unit, TensorMetric metric, Slice planes) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            var eigen = new Eigensystem<T>(1 / unit * at.ReadTensor(tensors));
            var values = new Vector3<T>(Clip(eigen.L1), Clip(eigen.L2), Clip(eigen.L3));
            at.Write(planes, GraphPoint.DiffusivityIndex, (values.X + values.Y + values.Z) / 3f);
            if (metric != TensorMetric.Euclidean)
                values = Log(values);
            if (metric == TensorMetric.Shape)
                at.Write(planes, 0, values);
            else
                at.Write(planes, eigen.With(values.X, values.Y, values.Z).ToSixVector);
        }

        private static T Clip<T>(T value)
            where T : struct, ILanes<T> => LaneMath.Clamp(value, MinEigenvalue, MaxEigenvalue);

        private static Vector3<T> Log<T>(in Vector3<T> v)
            where T : struct, ILanes<T> => new(LaneMath.Log(v.X), LaneMath.Log(v.Y), LaneMath.Log(v.Z));
    }
}
