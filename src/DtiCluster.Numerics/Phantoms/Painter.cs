using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>Builds volumes from functions of position.</summary>
internal static class Painter
{
    /// <summary>Builds a volume voxel by voxel.</summary>
    /// <param name="rule">Sets a voxel's channels, which start as zeros, from its centre in world coordinates.</param>
    public static Volume Paint(Grid grid, int channels, Action<Vec3, Span<float>> rule)
    {
        var volume = new Volume(grid.Shape, channels);
        Parallel.For(0, grid.Shape.Depth, z =>
        {
            Span<float> values = stackalloc float[channels];
            Slice slice = volume[z];
            for (int voxel = 0; voxel < slice.Voxels; voxel++)
            {
                values.Clear();
                rule(grid.ToWorld * new Vec3(voxel % slice.Width, voxel / slice.Width, z), values);
                for (int channel = 0; channel < channels; channel++)
                    slice[channel][voxel] = values[channel];
            }
        });
        return volume;
    }

    /// <summary>Stores a tensor's six components.</summary>
    public static void Put(Matrix3 tensor, Span<float> values)
    {
        for (int i = 0; i < 6; i++)
            values[i] = (float)tensor[TensorFrames.Components[i].Row, TensorFrames.Components[i].Column];
    }

    /// <summary>A grid of cubic voxels along the world's axes, with voxel (0, 0, 0) at the origin.</summary>
    public static Grid PlainGrid(Shape shape, double edge = 1) => new(shape, new(edge * Matrix3.Identity, default));
}
