using System.Runtime.InteropServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Resampling;

/// <summary>
/// Interpolates a volume at one point per lane. It caches the eight corners of each lane's cell, and reloads them only
/// for lanes that move to another cell. Values outside the mask or the volume are zero.
/// </summary>
internal readonly ref struct Trilinear<T>
    where T : struct, ILanes<T>
{
    private const int Corners = 8;

    private readonly IVolume values;
    private readonly IVolume? mask;
    private readonly LaneScratch<T> scratch;
    private readonly Span<T> cell;
    private readonly Span<T> weights;
    private readonly Span<T> corners;

    /// <param name="mask">The mask, or null to include every voxel.</param>
    public Trilinear(IVolume values, IVolume? mask)
    {
        this.values = values;
        this.mask = mask;
        scratch = new(3 + Corners + Corners * (1 + values.Channels));
        cell = scratch.All[..3];
        weights = scratch.All.Slice(3, Corners);
        corners = scratch.All[(3 + Corners)..];
        cell.Fill(float.MinValue);
    }

    /// <summary>The interpolated mask.</summary>
    public T Weight => Blend(corners);

    public Symmetric3<T> Tensor => new(this[0], this[1], this[2], this[3], this[4], this[5]);

    /// <summary>The interpolated channel. Divide it by <see cref="Weight"/> to get the mask-normalised value.</summary>
    public T this[int channel] => Blend(corners[(Corners * (1 + channel))..]);

    /// <param name="voxel">The point, in voxel indices.</param>
    public void MoveTo(in Vector3<T> voxel)
    {
        T x = Near(voxel.X, values.Shape.Width);
        T y = Near(voxel.Y, values.Shape.Height);
        T z = Near(voxel.Z, values.Shape.Depth);
        T i = T.Floor(x);
        T j = T.Floor(y);
        T k = T.Floor(z);
        SetWeights(x - i, y - j, z - k);
        T moved = T.Abs(i - cell[0]) + T.Abs(j - cell[1]) + T.Abs(k - cell[2]) > 0f;
        cell[0] = i;
        cell[1] = j;
        cell[2] = k;
        if (T.Any(moved))
            Load(moved);
    }

    public void Dispose() => scratch.Dispose();

    /// <summary>Clamps NaN and indices far outside the volume to just outside it.</summary>
    private static T Near(T index, int size) => T.Select(index > -1f, T.Min(index, size), -1f);

    private void SetWeights(T x, T y, T z)
    {
        for (int row = 0; row < 4; row++)
        {
            T across = (row % 2 == 0 ? 1f - y : y) * (row < 2 ? 1f - z : z);
            weights[2 * row] = across * (1f - x);
            weights[2 * row + 1] = across * x;
        }
    }

    private T Blend(ReadOnlySpan<T> c)
    {
        ReadOnlySpan<T> w = weights[..Corners];
        c = c[..Corners];
        return T.MultiplyAdd(w[0], c[0], T.MultiplyAdd(w[1], c[1], T.MultiplyAdd(w[2], c[2], w[3] * c[3])))
            + T.MultiplyAdd(w[4], c[4], T.MultiplyAdd(w[5], c[5], T.MultiplyAdd(w[6], c[6], w[7] * c[7])));
    }

    private void Load(T moved)
    {
        ReadOnlySpan<int> flags = MemoryMarshal.Cast<T, int>(new ReadOnlySpan<T>(in moved));
        ReadOnlySpan<float> index = MemoryMarshal.Cast<T, float>(cell);
        Span<float> kept = MemoryMarshal.Cast<T, float>(corners);
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (flags[lane] == 0)
                continue;
            int x = (int)index[lane];
            int y = (int)index[T.Count + lane];
            int z = (int)index[2 * T.Count + lane];
            LoadFace(x, y, z, kept[lane..]);
            LoadFace(x, y, z + 1, kept[(4 * T.Count + lane)..]);
        }
    }

    /// <summary>
    /// Loads the four corners that start at (x, y) in slice z, first of the mask and then of each channel.
    /// </summary>
    private void LoadFace(int x, int y, int z, Span<float> kept)
    {
        Slice? slice = (uint)z < (uint)values.Shape.Depth ? values[z] : null;
        ReadOnlySpan<float> planes = slice is null ? [] : slice.All;
        ReadOnlySpan<float> inside = slice is null || mask is null ? [] : mask[z].All;
        (int width, int height, int stride) = slice is null ? (0, 0, 0) : (slice.Width, slice.Height, slice.Stride);
        for (int corner = 0; corner < 4; corner++)
        {
            int column = x + (corner & 1);
            int row = y + (corner >> 1);
            int to = corner * T.Count;
            int from = row * width + column;
            bool present =
                (uint)column < (uint)width && (uint)row < (uint)height && (inside.IsEmpty || inside[from] > 0);
            kept[to] = present ? 1 : 0;
            for (to += Corners * T.Count; (uint)to < (uint)kept.Length; to += Corners * T.Count, from += stride)
                kept[to] = present ? planes[from] : 0;
        }
    }
}
