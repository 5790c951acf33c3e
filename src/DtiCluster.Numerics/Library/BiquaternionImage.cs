using System.Numerics;
using DtiCluster.Numerics.Biquaternions;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics;

/// <summary>
/// An image with one single-precision biquaternion per voxel. Instances are immutable and thread-safe.
/// </summary>
public sealed class BiquaternionImage
{
    private static readonly LocalTiles Tiles = LocalTiles.Instance;

    private readonly Volume parts;

    internal BiquaternionImage(VoxelGrid grid, Volume parts)
    {
        Grid = grid;
        this.parts = parts;
    }

    /// <summary>The voxel grid. A spectrum keeps the grid of its image.</summary>
    public VoxelGrid Grid { get; }

    /// <summary>Creates an image by copying one volume of biquaternions.</summary>
    public static BiquaternionImage FromArray(VoxelGrid grid, Biquaternion[] values)
    {
        Require.Length(values.Length, grid.Voxels, nameof(values));
        return new(grid, Tiles.Map(grid.Shape, BiquaternionTransform.Channels, (z, slice) =>
            {
                for (int voxel = 0; voxel < slice.Voxels; voxel++)
                {
                    Biquaternion q = values[z * slice.Voxels + voxel];
                    ReadOnlySpan<Complex> stored = [q.X, q.Y, q.Z, q.W];
                    for (int k = 0; k < stored.Length; k++)
                    {
                        slice[2 * k][voxel] = (float)stored[k].Real;
                        slice[2 * k + 1][voxel] = (float)stored[k].Imaginary;
                    }
                }
            }));
    }

    /// <summary>Copies the image to an array of one volume.</summary>
    public Biquaternion[] ToArray()
    {
        var values = new Biquaternion[Grid.Voxels];
        Tiles.ForEach(Grid.Depth, z =>
        {
            Slice slice = parts[z];
            Complex Stored(int k, int voxel) => new(slice[2 * k][voxel], slice[2 * k + 1][voxel]);
            for (int voxel = 0; voxel < slice.Voxels; voxel++)
                values[z * slice.Voxels + voxel] = new(
                    Stored(3, voxel),
                    Stored(0, voxel),
                    Stored(1, voxel),
                    Stored(2, voxel)
                );
        });
        return values;
    }

    /// <summary>Computes one volume with the norm of each biquaternion.</summary>
    public float[] Norms() => Grid.ToArray(1, (z, slice) => Magnitudes.Of(parts[z], slice));

    /// <summary>
    /// Computes the periodic Fourier transform N^−½ Σ exp(−μ 2π f·x) q(x), for any image size, with zero frequency in
    /// the first voxel. Its inverse is the transform about −μ on the same side.
    /// </summary>
    /// <param name="axis">The axis μ, which is any root of −1, such as <see cref="Biquaternion.RealAxis"/>.</param>
    /// <param name="sliceBySlice">True for the 2D transform of each slice.</param>
    public BiquaternionImage Transform(
        Biquaternion axis,
        TransformSide side = TransformSide.Left,
        bool sliceBySlice = false
    ) =>
        axis.IsRootOfMinusOne
            ? new(Grid, new BiquaternionTransform(axis, Require.Defined(side), sliceBySlice).Apply(Tiles, Copy(parts)))
            : throw new ArgumentException("The square of the axis must be −1.", nameof(axis));

    /// <summary>
    /// Computes the periodic convolution Σ p(y) q(x − y), with this image as p. The operation is not commutative.
    /// </summary>
    /// <param name="other">The image q, on the same grid.</param>
    public BiquaternionImage Convolve(BiquaternionImage other) =>
        new(Grid, Convolution.Of(Tiles, Copy(parts), Copy(other.On(Grid, nameof(other)))));

    internal Volume On(VoxelGrid grid, string name) =>
        Grid == grid ? parts : throw new ArgumentException("The image must be on the same grid.", name);

    private static Volume Copy(Volume volume) =>
        Tiles.Map(volume.Shape, volume.Channels, (z, slice) => volume[z].All.CopyTo(slice.All));
}
