using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Denoising;

/// <summary>
/// Denoises one row of patches, one vector of patches at a time, and adds the weighted results to the sums. The samples
/// and the sums are both in the <see cref="PatchLayout"/>.
/// </summary>
internal readonly struct PatchRow(PatchLayout layout, IVolume samples, IVolume sums, int layer, int row) : ILaneKernel
{
    private static readonly float[] LaneNumbers = [.. Enumerable.Range(0, Simd.MaxLanes).Select(lane => (float)lane)];

    private readonly SliceRange slices = layout.Lattice.Z.Within(layer);
    private readonly SliceRange lines = layout.Lattice.Y.Within(row);
    private readonly int[] offsets = [.. Enumerable.Range(0, layout.Lattice.X.Edge).Select(layout.OffsetOf)];

    /// <summary>The scratch memory of one thread.</summary>
    public static long BytesOf(PatchLayout layout) =>
        sizeof(float) * (long)Simd.MaxLanes * PatchPca<WideLanes>.SizeOf(layout.Volumes, layout.Lattice.PatchVoxels);

    public void Run<T>()
        where T : struct, ILanes<T>
    {
        int voxels = slices.Count * lines.Count * offsets.Length;
        using var scratch = new LaneScratch<T>(PatchPca<T>.SizeOf(layout.Volumes, voxels));
        var pca = new PatchPca<T>(scratch.All, layout.Volumes, voxels);
        for (int first = 0, patches = layout.Lattice.X.Count; first < patches; first += T.Count)
        {
            T exists = T.Load(LaneNumbers) < patches - first;
            T any = 0f;
            for (int line = 0; line < slices.Count * lines.Count; line++)
                any |= FindPresent(Line(samples, line)[first..], exists, pca.Present[(line * offsets.Length)..]);
            if (!T.Any(any))
                continue;

            for (int line = 0; line < slices.Count * lines.Count; line++)
                Fetch(Line(samples, line)[first..], in pca, line * offsets.Length);
            T weight = pca.Denoise(out T variance);
            for (int line = 0; line < slices.Count * lines.Count; line++)
                Add(in pca, line * offsets.Length, weight, variance, Line(sums, line)[first..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTo<T>(Span<float> sum, int at, T value)
        where T : struct, ILanes<T>
    {
        Span<float> offset = sum.Slice(at, T.Count);
        (T.Load(offset) + value).Store(offset);
    }

    /// <summary>Every channel of one line of voxels along x.</summary>
    private Span<float> Line(IVolume volume, int line) =>
        volume[slices.Start + line / lines.Count].Row(0, lines.Start + line % lines.Count);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private T FindPresent<T>(ReadOnlySpan<float> line, T exists, Span<T> present)
        where T : struct, ILanes<T>
    {
        T any = 0f;
        for (int dx = 0; dx < offsets.Length; dx++)
            any |= present[dx] = exists & (T.Load(line[(layout.Weight * layout.RowLength + offsets[dx])..]) > 0f);
        return any;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Fetch<T>(ReadOnlySpan<float> line, in PatchPca<T> pca, int voxel)
        where T : struct, ILanes<T>
    {
        int[] at = offsets;
        Span<T> present = pca.Present.Slice(voxel, at.Length);
        for (int volume = 0, start = 0; volume < pca.Means.Length; volume++, start += layout.RowLength)
        {
            Span<T> values = pca.Samples[volume].Slice(voxel, at.Length);
            for (int dx = 0; dx < at.Length; dx++)
                values[dx] = present[dx] & T.Load(line.Slice(start + at[dx], T.Count));
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Add<T>(in PatchPca<T> pca, int voxel, T weight, T variance, Span<float> line)
        where T : struct, ILanes<T>
    {
        int[] at = offsets;
        int step = layout.RowLength;
        T counts = weight > 0f;
        Span<T> present = pca.Present.Slice(voxel, at.Length);
        for (int dx = 0; dx < at.Length; dx++)
        {
            // Neighbouring dx overlap in memory. Looping over volumes innermost avoids store-forwarding stalls.
            T here = counts & present[dx];
            ReadOnlySpan<T> means = pca.Means;
            LaneMatrix<T> values = pca.Samples;
            for (int volume = 0, offset = at[dx]; volume < means.Length; volume++, offset += step)
                AddTo(line, offset, here & (weight * (means[volume] + values[volume, voxel + dx])));
            AddTo(line, at[dx] + layout.Weight * step, here & weight);
            AddTo(line, at[dx] + layout.Variance * step, here & (weight * variance));
        }
    }
}
