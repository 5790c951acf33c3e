using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.StructureTensors;

/// <summary>
/// The mean of ∇I ∇Iᵀ over a cube of voxels, with each eigenvalue μ replaced by 1 / (1 + √μ). The gradient is by
/// central differences, in world axes and per mm.
/// </summary>
/// <param name="window">The odd width of the cube, which is truncated at the boundary of the volume.</param>
internal sealed class GradientTensor(Grid grid, int window) : IStructureTensor
{
    public int Reach => window / 2 + 1;

    public void Compute(IVolume image, float scale, Slice mask, int z, Slice tensors)
    {
        // Recompute the products for each slice, because storing them as a field would double the memory needed for a
        // T1.
        using BorrowedSlice neighbours = new(mask.Width, mask.Height, 6);
        using BorrowedSlice columns = new(mask.Width, mask.Height, 7);
        using BorrowedSlice cubes = new(mask.Width, mask.Height, 7);
        Slice counts = columns.Slice.Part(6, 1);
        SliceRange slices = new SliceRange(z, z + 1).Widened(window / 2, image.Shape.Depth);
        counts[0].Fill(slices.Count);
        foreach (int other in slices.Indices)
        {
            for (int side = 0, sign = -1; side < 2; side++, sign = 1)
            {
                ShiftedPlane.Copy(image, sign, 0, other, neighbours.Slice[3 * side]);
                ShiftedPlane.Copy(image, 0, sign, other, neighbours.Slice[3 * side + 1]);
                ShiftedPlane.Copy(image, 0, 0, other + sign, neighbours.Slice[3 * side + 2]);
            }

            Voxelwise.Apply(
                counts,
                new AddProduct(neighbours.Slice, scale / 2 * grid.ToWorld.Linear.Inverse.Transposed, columns.Slice)
            );
        }

        float[] ones = [.. Enumerable.Repeat(1f, window)];
        new SeparableFilter(ones, ones, [1]).Apply(new OneSlice(columns.Slice), 0, cubes.Slice);
        Voxelwise.Apply(mask, new Invert(cubes.Slice, tensors));
    }

    private readonly struct AddProduct(Slice neighbours, Matrix3 toGradient, Slice sums) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            Vector3<T> behind = new(at.Read(neighbours, 0), at.Read(neighbours, 1), at.Read(neighbours, 2));
            Vector3<T> ahead = new(at.Read(neighbours, 3), at.Read(neighbours, 4), at.Read(neighbours, 5));
            Vector3<T> gradient = toGradient * (ahead - behind);
            at.Write(sums, at.ReadTensor(sums) + Symmetric3<T>.Outer(1f, gradient));
        }
    }

    private readonly struct Invert(Slice sums, Slice tensors) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            static T Inverted(T mu) => 1f / (1f + T.Sqrt(T.Max(mu, 0f)));
            var eigen = new Eigensystem<T>(LaneMath.Over(1f, at.Read(sums, 6)) * at.ReadTensor(sums));
            at.Write(tensors, eigen.With(Inverted(eigen.L1), Inverted(eigen.L2), Inverted(eigen.L3)));
        }
    }

    private sealed class OneSlice(Slice slice) : IVolume
    {
        public Shape Shape => new(slice.Width, slice.Height, 1);

        public int Channels => slice.Channels;

        public Slice this[int z] => slice;
    }
}
