using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Denoising;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Preprocessing;

internal sealed record Denoised(ISamples Samples, Field Noise, Residuals Residuals);

/// <summary>
/// Denoises a worker's slices one layer of patches at a time, and holds only that layer in memory. A layer that spans
/// two workers is computed by both. Every voxel sums its patches in a fixed order, so the result does not depend on the
/// tiling.
/// </summary>
/// <param name="used">The volumes to denoise. The others are copied.</param>
internal sealed class LayerSweep(Tiles tiles, PatchLayout layout, DiffusionVolumes volumes, int[] used)
{
    // Each thread borrows memory for a vector of patches, so the number of threads is limited.
    private const int MaxThreads = 16;

    private readonly SliceRange own = tiles.Own(volumes.Shape.Depth);
    private readonly Field samples = tiles.NewField(layout.Shape, 1);
    private readonly Field sums = tiles.NewField(layout.Shape, 1);
    private readonly Field noise = tiles.NewField(volumes.Shape, 1);
    private readonly VolumeStore result = tiles.Keep(new VolumeStore(tiles, volumes.Shape, volumes.Count));
    private readonly Residuals[] residuals = new Residuals[volumes.Shape.Depth];

    private PatchLattice Lattice => layout.Lattice;

    public static long BytesEach(PatchLayout layout) =>
        2 * Field.BytesOf(layout.Shape with { Depth = layout.Lattice.Z.Edge }, 1)
        + Math.Min(MaxThreads, layout.Lattice.Y.Count) * PatchRow.BytesOf(layout);

    public Denoised Run(Action<double> progress)
    {
        SliceRange[] all = [.. Enumerable.Range(0, Lattice.Z.Count).Select(Lattice.Z.Within)];
        int[] layers = [.. Enumerable.Range(0, all.Length).Where(layer => all[layer].Indices.Any(own.Contains))];
        SliceRange reach = layers is [] ? own : new(all[layers[0]].Start, all[layers[^1]].End);
        PlaneAccess read = volumes.WithHalos(tiles, reach);
        int loaded = reach.Start;
        foreach ((int index, int layer) in layers.Index())
        {
            ForEach(new(loaded, all[layer].End), z => Load(read, z));
            loaded = all[layer].End;
            Denoise(layer);
            ForEach(new(all[layer].Start, layer == layers[^1] ? loaded : all[layer + 1].Start), Finish);
            progress((index + 1.0) / layers.Length);
        }

        return new(result, noise, tiles.Reduce(residuals.Length, z => residuals[z], (a, b) => a + b));
    }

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
            foreach (int other in Enumerable.Range(0, volumes.Count).Except(used))
            {
                using var plane = new BorrowedSlice(volumes.Shape.Width, volumes.Shape.Height, 1);
                volumes.Samples.Read(other, z, plane.Slice[0]);
                result.Write(other, z, plane.Slice[0]);
            }
        }

        samples.Free(z);
        sums.Free(z);
    }
}
