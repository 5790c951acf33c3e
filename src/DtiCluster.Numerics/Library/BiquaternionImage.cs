using System.Numerics;
using DtiCluster.Numerics.Biquaternions;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics;

/// <summary>
/// A biquaternion in each voxel of a grid, in single precision. An image never changes, so threads may share it.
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

    /// <summary>The voxels that the numbers lie on. A spectrum keeps the grid of its image.</summary>
    public VoxelGrid Grid { get; }

    /// <summary>Copies one volume of numbers.</summary>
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

    /// <summary>One volume of numbers.</summary>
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

    /// <summary>One volume with the norm of each number.</summary>
    public float[] Norms() => Grid.ToArray(1, (z, slice) => Magnitudes.Of(parts[z], slice));

    /// <summary>
    /// The Fourier transform N^−½ Σ exp(−μ 2π f·x) q(x): periodic, of any size, with zero frequency in the first voxel.
    /// The transform about −μ, on the same side, is its inverse.
    /// </summary>
    /// <param name="axis">μ: any root of −1, such as <see cref="Biquaternion.RealAxis"/>.</param>
    /// <param name="sliceBySlice">True for the 2D transform of each slice.</param>
    public BiquaternionImage Transform(
        Biquaternion axis,
        TransformSide side = TransformSide.Left,
        bool sliceBySlice = false
    ) =>
        axis.IsRootOfMinusOne
            ? new(Grid, new BiquaternionTransform(axis, Require.Defined(side), sliceBySlice).Apply(Tiles, Copy(parts)))
            : throw new ArgumentException("Its square must be −1.", nameof(axis));

    /// <summary>The periodic convolution Σ p(y) q(x − y), with this image as p. The order matters.</summary>
    /// <param name="other">q, on the same grid.</param>
    public BiquaternionImage Convolve(BiquaternionImage other) =>
        new(Grid, Convolution.Of(Tiles, Copy(parts), Copy(other.On(Grid, nameof(other)))));

    internal Volume On(VoxelGrid grid, string name) =>
        Grid == grid ? parts : throw new ArgumentException("It lies on another grid.", name);

    private static Volume Copy(Volume volume) =>
        Tiles.Map(volume.Shape, volume.Channels, (z, slice) => volume[z].All.CopyTo(slice.All));
}
