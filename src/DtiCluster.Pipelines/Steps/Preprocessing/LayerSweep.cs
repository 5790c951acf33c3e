using DtiCluster.Numerics.Denoising;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Preprocessing;

/// <summary>
/// Denoises a worker's slices one layer of patches at a time, and holds only that layer in memory. A layer that spans
/// two workers is computed by both. Every voxel sums its patches in a fixed order, so the result does not depend on the
/// tiling.
/// </summary>
/// <param name="used">The volumes to denoise.</param>
/// <param name="result">Receives those volumes.</param>
internal sealed class LayerSweep(Tiles tiles, PatchLayout layout, int[] used, VolumeStore result)
{
    // Each thread borrows memory for a vector of patches, so the number of threads is limited.
    private const int MaxThreads = 16;

    private readonly SliceRange own = tiles.Own(layout.Shape.Depth);
    private readonly Field samples = tiles.NewField(layout.Shape, 1);
    private readonly Field sums = tiles.NewField(layout.Shape, 1);
    private readonly Field noise = tiles.NewField(layout.Lattice.Shape, 1);

    private readonly Residuals[] residuals = new Residuals[layout.Shape.Depth];

    private PatchLattice Lattice => layout.Lattice;

    public static long BytesEach(PatchLayout layout) =>
        2 * Field.BytesOf(layout.Shape with { Depth = layout.Lattice.Z.Edge }, 1)
        + Math.Min(MaxThreads, layout.Lattice.Y.Count) * PatchRow.BytesOf(layout);

    /// <summary>The slices that are read to denoise a worker's own.</summary>
    public static SliceRange Reach(PatchLattice lattice, SliceRange own) =>
        Layers(lattice, own) is [_, ..] layers
            ? new(lattice.Z.Within(layers[0]).Start, lattice.Z.Within(layers[^1]).End)
            : own;

    /// <param name="read">Reads any slice within the <see cref="Reach"/>.</param>
    /// <returns>The standard deviation of the noise, and the sums of what was removed.</returns>
    public (Field Noise, Residuals Residuals) Run(PlaneAccess read, Action<double> progress)
    {
        SliceRange[] all = [.. Enumerable.Range(0, Lattice.Z.Count).Select(Lattice.Z.Within)];
        int[] layers = Layers(Lattice, own);
        int loaded = Reach(Lattice, own).Start;
        foreach ((int index, int layer) in layers.Index())
        {
            ForEach(new(loaded, all[layer].End), z => Load(read, z));
            loaded = all[layer].End;
            Denoise(layer);
            ForEach(new(all[layer].Start, layer == layers[^1] ? loaded : all[layer + 1].Start), Finish);
            progress((index + 1.0) / layers.Length);
        }

        return (noise, tiles.Reduce(residuals.Length, z => residuals[z], (a, b) => a + b));
    }

    private static int[] Layers(PatchLattice lattice, SliceRange own) =>
        [.. Enumerable.Range(0, lattice.Z.Count).Where(layer => lattice.Z.Within(layer).Indices.Any(own.Contains))];

    private void ForEach(SliceRange slices, Action<int> kernel) =>
        tiles.Compute(slices.Count, index => kernel(slices.Start + index));

    private void Load(PlaneAccess read, int z)
    {
        PatchSlices.Load(layout, (index, plane) => read(used[index], z, plane), samples.Allocate(z));
        sums.Allocate(z);
    }

    /// <summary>Denoises a layer's even rows and then its odd rows, because neighbouring rows overlap.</summary>
    private void Denoise(int layer)
    {
        for (int parity = 0; parity < 2; parity++)
        {
            int[] rows = [.. Enumerable.Range(0, Lattice.Y.Count).Where(row => row % 2 == parity)];
            foreach (int[] some in rows.Chunk(MaxThreads))
                tiles.Compute(some.Length, index => Simd.Run(new PatchRow(layout, samples, sums, layer, some[index])));
        }
    }

    private void Finish(int z)
    {
        if (own.Contains(z))
        {
            void Write(int index, Span<float> plane) => result.Write(used[index], z, plane);
            residuals[z] = PatchSlices.Finish(layout, samples[z], sums[z], Write, noise.Allocate(z)[0]);
        }

        samples.Free(z);
        sums.Free(z);
    }
}
