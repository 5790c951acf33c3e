using DtiCluster.Numerics.Denoising;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Preprocessing;

/// <summary>A set of volumes that are denoised together, because they share one noise level.</summary>
/// <param name="Independent">The volumes that have noise of their own.</param>
/// <param name="Redundant">The other volumes. Their indices, and those of their sources, count the scan's volumes.</param>
internal sealed record DenoisingPass(int[] Independent, IReadOnlyList<RedundantVolume> Redundant)
{
    /// <summary>A tensor's signal has seven components, and the noise needs at least three more.</summary>
    public const int MinVolumes = 10;

    private const int SampledSlices = 8;
    private const int SampledVoxelsPerVolume = 16;

    /// <summary>The memory that sampling takes on each worker: the voxels as floats, and again as doubles.</summary>
    public static long BytesEach(int volumes) =>
        (sizeof(float) + sizeof(double)) * 2L * SampledVoxelsPerVolume * volumes * volumes;

    /// <summary>Separates the redundant volumes among the given ones from the independent volumes.</summary>
    public static DenoisingPass Of(Tiles tiles, DiffusionVolumes volumes, int[] members)
    {
        double[][] samples = Sample(tiles, volumes, members);
        List<RedundantVolume> redundant =
            samples[0].Length < RedundantVolume.MinVoxelsPerVolume * members.Length
                ? []
                : tiles.Compute(() => RedundantVolume.Find(samples));

        // In a scan without noise, nearly all volumes are redundant.
        if (members.Length - redundant.Count < MinVolumes)
            redundant = [];
        return new(
            [.. members.Except(redundant.Select(volume => members[volume.Index]))],
            redundant.ConvertAll(volume => new RedundantVolume(
                members[volume.Index],
                [.. volume.Sources.Select(source => (members[source.Index], source.Coefficient))]
            ))
        );
    }

    /// <summary>Removes from slice z of each redundant volume the noise that was removed from its sources.</summary>
    public void DenoiseRedundant(DiffusionVolumes original, VolumeStore denoised, int z)
    {
        using var borrowed = new BorrowedSlice(original.Shape.Width, original.Shape.Height, 3);
        Span<float> result = borrowed.Slice[0];
        Span<float> before = borrowed.Slice[1];
        Span<float> after = borrowed.Slice[2];
        foreach (RedundantVolume volume in Redundant)
        {
            original.Samples.Read(volume.Index, z, result);
            foreach ((int source, double coefficient) in volume.Sources)
            {
                original.Samples.Read(source, z, before);
                denoised.Read(source, z, after);
                for (int i = 0; i < result.Length; i++)
                    result[i] += float.IsFinite(before[i]) ? (float)coefficient * (after[i] - before[i]) : 0;
            }

            denoised.Write(volume.Index, z, result);
        }
    }

    /// <summary>The values of evenly spread non-zero voxels of a few slices, with one row for each volume.</summary>
    private static double[][] Sample(Tiles tiles, DiffusionVolumes volumes, int[] members)
    {
        (int width, int height, int depth) = volumes.Shape;
        int stride = Math.Max(depth / SampledSlices, 1);
        int perSlice = SampledVoxelsPerVolume * members.Length / Math.Min(depth, SampledSlices);
        float[][] slices = tiles.Collect<float>(depth, z =>
        {
            if (z % stride != stride / 2)
                return [];

            using var plane = new BorrowedSlice(width, height, 1);
            using var mask = new BorrowedSlice(width, height, 1);
            volumes.Samples.Read(members[0], z, plane.Slice[0]);
            mask.Slice[0].Fill(1);
            Masks.OfValues(plane.Slice, mask.Slice);
            int[] all = Masks.Indices(mask.Slice);
            int count = Math.Min(perSlice, all.Length);
            int[] voxels = [.. Enumerable.Range(0, count).Select(i => all[(int)((long)i * all.Length / count)])];
            float[] values = new float[count * members.Length];
            for (int i = 0; i < members.Length; i++)
                volumes.Samples.Gather(members[i], z, voxels, values.AsSpan(i * count, count));
            return values;
        });

        (float[] Values, int Voxel, int Count)[] finite =
        [
            .. from values in slices
            let count = values.Length / members.Length
            from voxel in Enumerable.Range(0, count)
            where Enumerable.Range(0, members.Length).All(i => float.IsFinite(values[i * count + voxel]))
            select (values, voxel, count),
        ];
        return
        [
            .. members.Select((_, i) => Array.ConvertAll(finite, at => (double)at.Values[i * at.Count + at.Voxel])),
        ];
    }
}
