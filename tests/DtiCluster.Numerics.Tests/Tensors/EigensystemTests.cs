using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;
using static DtiCluster.Numerics.Tests.Reference.PlainTensor;

namespace DtiCluster.Numerics.Tests.Tensors;

public sealed class EigensystemTests
{
    private static readonly Matrix3[] Tensors = [.. SampleTensors.Tissue(1), .. SampleTensors.Awkward(2)];

    [Theory]
    [InlineData(1)]
    [InlineData(1e-20)]
    [InlineData(1e25)]
    public void Eigenvalues_match_the_reference_and_eigenvectors_stay_orthonormal_at_any_scale(double scale)
    {
        Slice tensors = Pack([.. Tensors.Select(tensor => scale * tensor)]);
        Slice result = Decompose(tensors);
        for (int i = 0; i < Tensors.Length; i++)
        {
            Vec3 At(int channel) => new(result[channel][i], result[channel + 1][i], result[channel + 2][i]);
            Matrix3 tensor = Unpack(tensors, i);
            Vec3 values = At(0);
            Matrix3 vectors = new(At(3), At(6), At(9));
            double tolerance = 1e-6 * Norm(tensor);
            Assert.All(Enumerable.Range(0, 3), k => Assert.Equal(Eigen(tensor).Values[k], values[k], tolerance));
            Assert.InRange(Distance(vectors.Transposed * vectors, Matrix3.Identity), 0, 2e-6);
            Assert.InRange(
                Distance(vectors * Matrix3.Diagonal(values.X, values.Y, values.Z) * vectors.Transposed, tensor),
                0,
                2 * tolerance
            );
        }
    }

    [Fact]
    public void No_voxel_depends_on_the_others_in_its_vector()
    {
        Slice forwards = Decompose(Pack(Tensors));
        Slice backwards = Decompose(Pack([.. Tensors.Reverse()]));
        for (int channel = 0; channel < forwards.Channels; channel++)
            Assert.Equal(forwards[channel].ToArray(), backwards[channel].ToArray().Reverse());
    }

    [Fact]
    public void The_logarithm_matches_the_reference_and_counts_the_clamped_voxels()
    {
        Slice tensors = Pack(Tensors);
        Slice logs = new(Tensors.Length, 1, 6);
        int clamped = LogDomain.ToLog(tensors, FullMask(Tensors.Length), 1e-3f, logs);

        Assert.Equal(Tensors.Count(tensor => Eigen(tensor).Values[2] < 1e-5), clamped);
        for (int i = 0; i < Tensors.Length; i++)
        {
            Matrix3 expected = Function(Unpack(tensors, i), value => Math.Log(Math.Max(value, 1e-5) / 1e-3));
            Assert.InRange(Distance(expected, Unpack(logs, i, Math.Sqrt(0.5))), 0, 2e-5);
        }
    }

    [Fact]
    public void Exp_undoes_log_in_place()
    {
        Matrix3[] tissue = SampleTensors.Tissue(3);
        Slice values = Pack(tissue);
        Slice mask = FullMask(tissue.Length);
        LogDomain.ToLog(values, mask, 1e-3f, values);
        LogDomain.FromLog(values, mask, 1e-3f, values);
        Assert.All(tissue, (tensor, i) => Assert.InRange(Distance(tensor, Unpack(values, i)), 0, 5e-6 * Norm(tensor)));
    }

    [Fact]
    public void The_root_squares_to_the_tensor_without_its_negative_part()
    {
        Slice tensors = Pack(Tensors);
        Slice squares = new(Tensors.Length, 1, 6);
        Voxelwise.Apply(FullMask(Tensors.Length), new SquaredRoot(tensors, squares));
        Assert.All(Tensors, (tensor, i) =>
            Assert.InRange(
                Distance(Function(tensor, value => Math.Max(value, 0)), Unpack(squares, i)),
                0,
                3e-6 * Norm(tensor)
            )
        );
    }

    private static Slice Decompose(Slice tensors)
    {
        var result = new Slice(tensors.Voxels, 1, 12);
        Voxelwise.Apply(FullMask(tensors.Voxels), new Decomposition(tensors, result));
        return result;
    }

    private readonly struct Decomposition(Slice tensors, Slice result) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            var eigen = new Eigensystem<T>(at.ReadTensor(tensors));
            at.Write(result, 0, new Vector3<T>(eigen.L1, eigen.L2, eigen.L3));
            at.Write(result, 3, eigen.V1);
            at.Write(result, 6, eigen.V2);
            at.Write(result, 9, eigen.V3);
        }
    }

    private readonly struct SquaredRoot(Slice tensors, Slice result) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T> => at.Write(result, new Eigensystem<T>(at.ReadTensor(tensors)).Sqrt().Squared);
    }
}
