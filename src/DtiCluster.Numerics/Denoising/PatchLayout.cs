using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Denoising;

/// <summary>
/// How the denoiser stores a slice of every volume. Each row of voxels is dealt out by the lattice's step, so that the
/// same voxel of neighbouring patches fills one vector. The rows of one y lie together, a channel after the other.
/// </summary>
internal sealed class PatchLayout
{
    private readonly int pitch;

    /// <summary>Where each x lies within a channel's row.</summary>
    private readonly int[] offsets;

    public PatchLayout(PatchLattice lattice, int volumes)
    {
        Lattice = lattice;
        Volumes = volumes;
        pitch = lattice.X.Count + 1;
        RowLength = lattice.X.Step * pitch;
        offsets = [.. Enumerable.Range(0, lattice.Shape.Width).Select(x => OffsetOf(x - lattice.X.Start(0)))];

        // The last vector of a row may reach beyond it, but never into the next y, which another thread may hold.
        Shape = lattice.Shape with { Width = (volumes + 2) * RowLength + Simd.MostLanes };
    }

    public PatchLattice Lattice { get; }

    public int Volumes { get; }

    /// <summary>Of a field of one channel that holds such slices.</summary>
    public Shape Shape { get; }

    /// <summary>From one channel to the next.</summary>
    public int RowLength { get; }

    /// <summary>The channel after the volumes. In the samples it is 1 where a voxel takes part.</summary>
    public int Weight => Volumes;

    /// <summary>In the sums only: the weighted variance of the noise.</summary>
    public int Variance => Volumes + 1;

    /// <summary>Where a row's first patch has its voxel dx. The next patches have theirs right after it.</summary>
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
