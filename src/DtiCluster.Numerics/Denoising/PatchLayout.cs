using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Denoising;

/// <summary>
/// The denoiser's memory layout for one slice of every volume. Each row of voxels is interleaved by the lattice's
/// stride, so that corresponding voxels of neighbouring patches fill one vector. All channels of one y are contiguous.
/// </summary>
internal sealed class PatchLayout
{
    private readonly int pitch;

    /// <summary>The offset of each x within a channel's row.</summary>
    private readonly int[] offsets;

    public PatchLayout(PatchLattice lattice, int volumes)
    {
        Lattice = lattice;
        Volumes = volumes;
        pitch = lattice.X.Count + 1;
        RowLength = lattice.X.Step * pitch;
        offsets = [.. Enumerable.Range(0, lattice.Shape.Width).Select(x => OffsetOf(x - lattice.X.Start(0)))];

        // The last vector of a row may overrun it, but must not reach the next y, which another thread may be writing.
        Shape = lattice.Shape with { Width = (volumes + 2) * RowLength + Simd.MaxLanes };
    }

    public PatchLattice Lattice { get; }

    public int Volumes { get; }

    /// <summary>The shape of a single-channel field of such slices.</summary>
    public Shape Shape { get; }

    /// <summary>The offset from one channel to the next.</summary>
    public int RowLength { get; }

    /// <summary>The channel after the volumes. In the samples, it is 1 for the voxels that are denoised.</summary>
    public int Weight => Volumes;

    /// <summary>The channel of the weighted noise variance, which only the sums have.</summary>
    public int Variance => Volumes + 1;

    /// <summary>
    /// The offset of voxel dx of a row's first patch. The same voxel of the later patches follows it.
    /// </summary>
    public int OffsetOf(int dx) => dx % Lattice.X.Step * pitch + dx / Lattice.X.Step;

    public void Put(ReadOnlySpan<float> plane, int channel, Slice slice)
    {
        int[] to = offsets;
        for (int y = 0; y < Shape.Height; y++)
        {
            ReadOnlySpan<float> plain = plane.Slice(y * to.Length, to.Length);
            Span<float> interleaved = Row(slice, channel, y);
            for (int x = 0; x < to.Length; x++)
                interleaved[to[x]] = plain[x];
        }
    }

    public void Get(Slice slice, int channel, Span<float> plane)
    {
        int[] from = offsets;
        for (int y = 0; y < Shape.Height; y++)
        {
            Span<float> plain = plane.Slice(y * from.Length, from.Length);
            ReadOnlySpan<float> interleaved = Row(slice, channel, y);
            for (int x = 0; x < from.Length; x++)
                plain[x] = interleaved[from[x]];
        }
    }

    private Span<float> Row(Slice slice, int channel, int y) => slice.Row(0, y).Slice(channel * RowLength, RowLength);
}
