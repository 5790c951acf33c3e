using System.Collections.Concurrent;
using System.Numerics.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>The statistic whose maximum over the voxels gives the corrected p.</summary>
internal enum Inference
{
    Voxel,
    Tfce,
}

/// <summary>
/// Tests a linear model in each voxel, and judges it by the largest statistic of each permutation. The model is fitted
/// by chunks of voxels. TFCE needs whole maps, so for it the permutations go in rounds: the chunks' statistics are
/// transposed into one map for each permutation, and those are shared out.
/// </summary>
internal sealed class PermutationTest(VoxelModel model, Permutations permutations, Inference inference)
{
    /// <summary>
    /// Residuals of up to this size are kept from round to round. Larger ones are made again in each.
    /// </summary>
    public long KeptBytes { get; init; } = 2L << 30;

    /// <summary>The size of a round's maps.</summary>
    public long RoundBytes { get; init; } = 128 << 20;

    /// <summary>Is told which fraction of the work here is done, on any thread.</summary>
    public Action<double>? Progress { get; init; }

    private int FloatsPerVoxel => VoxelModel.FloatsPerVoxel(model.Values);

    // A voxel's estimates are its effects and its degrees of freedom. Its statistic follows them.
    private int Estimates => model.Effects + 1;

    /// <summary>The memory for a mask of at most so many voxels.</summary>
    /// <returns>What the workers divide among them, what each needs, and what each of its threads needs.</returns>
    public (long Divided, long EachWorker, long EachThread) Bytes(Shape grid, long voxels, bool withGaps)
    {
        int width = VoxelChunks.WidthOf(voxels, model.Values);
        long chunk = sizeof(float) * (long)width * (model.Values + FloatsPerVoxel);
        long fit = chunk + FreedmanLane.Bytes(model, withGaps);
        long maps = sizeof(float) * voxels * (2 * Estimates + 6);
        if (inference == Inference.Voxel)
            return (0, maps + sizeof(float) * (voxels / width + 2) * permutations.Count, fit);

        long kept = Math.Min(sizeof(float) * (voxels + width) * FloatsPerVoxel, KeptBytes);
        long round = sizeof(float) * (voxels + width) * PerRound(voxels);
        return (kept + 2 * round, maps, fit + Tfce.Bytes(voxels, grid.Voxels));
    }

    public VoxelTest Run<TField>(ITiles<TField> tiles, IBlockRunner runner, VoxelChunks chunks)
        where TField : class, IVolume
    {
        bool byVoxel = inference == Inference.Voxel;
        bool keeps = !byVoxel && sizeof(float) * (long)chunks.Voxels.Count * FloatsPerVoxel <= KeptBytes;
        TField? kept = keeps ? tiles.Map(new(chunks.Width, FloatsPerVoxel, chunks.Count), 1, (_, _) => { }) : null;
        int done = 0;
        float[][] parts = runner.Collect<float>(chunks.Count, chunk =>
        {
            using BorrowedSlice scratch = new(chunks.Width, keeps ? 1 : FloatsPerVoxel, 1);
            Slice residuals = kept?[chunk] ?? scratch.Slice;
            float[] part = [.. Observe(chunks, chunk, residuals), .. byVoxel ? VoxelMaxima(residuals) : []];
            if (byVoxel)
                Progress?.Invoke((double)Interlocked.Increment(ref done) / tiles.Own(chunks.Count).Count);
            return part;
        });

        float[] heights = chunks.Join(parts, Estimates);
        float[]? enhanced = byVoxel ? null : new Tfce(chunks.Voxels).Enhance(heights);
        var nulls = new NullDistribution(
            byVoxel ? [.. parts.Select(part => part[^permutations.Count..])] : [TfceMaxima(tiles, runner, chunks, kept)]
        );
        if (kept is not null)
            tiles.Free(kept);

        float[] p = Array.ConvertAll(enhanced ?? heights, value => nulls.P(Math.Abs(value)));
        float[] statistic = model.IsSigned ? heights : Array.ConvertAll(heights, root => root * root);
        return new(statistic, p, permutations.LeastPossibleP())
        {
            Effects = [.. Enumerable.Range(0, model.Effects).Select(map => chunks.Join(parts, map))],
            DegreesOfFreedom = chunks.Join(parts, model.Effects),
            Enhanced = enhanced,
        };
    }

    private int PerRound(long voxels)
    {
        long batches = Math.Max(RoundBytes / sizeof(float) / Math.Max(voxels, 1) / PermutedColumns.Batch, 1);
        return (int)Math.Min(batches * PermutedColumns.Batch, permutations.Count);
    }

    /// <summary>
    /// Fills the residuals, and gives a row for each estimate and for the statistic of the true order.
    /// </summary>
    private float[] Observe(VoxelChunks chunks, int chunk, Slice residuals)
    {
        using BorrowedSlice values = chunks.Read(chunk);
        var maps = new Slice(chunks.Width, 1, Estimates + 1);
        model.Fit(values.Slice, residuals, maps);
        new FreedmanLane(model, permutations).Apply(residuals, 0, maps.Part(Estimates, 1));
        return [.. Enumerable.Range(0, maps.Channels).SelectMany(map => maps[map].ToArray())];
    }

    private float[] VoxelMaxima(Slice residuals)
    {
        var test = new FreedmanLane(model, permutations);
        using BorrowedSlice maps = new(residuals.Width, PermutedColumns.Batch, 1);
        float[] maxima = new float[permutations.Count];
        for (int i = 0; i < maxima.Length; i++)
        {
            if (i % PermutedColumns.Batch == 0)
                test.Apply(residuals, 1 + i, maps.Slice);
            maxima[i] = Math.Abs(TensorPrimitives.MaxMagnitude<float>(maps.Slice.Row(0, i % PermutedColumns.Batch)));
        }

        return maxima;
    }

    private float[] TfceMaxima<TField>(ITiles<TField> tiles, IBlockRunner runner, VoxelChunks chunks, TField? kept)
        where TField : class, IVolume
    {
        ConcurrentStack<Tfce> idle = [];
        List<float> maxima = [];
        while (maxima.Count < permutations.Count)
        {
            int count = Math.Min(PerRound(chunks.Voxels.Count), permutations.Count - maxima.Count);
            TField byChunk = tiles.Map(new(chunks.Width, count, chunks.Count), 1, (chunk, maps) =>
            {
                using BorrowedSlice scratch = new(chunks.Width, kept is null ? FloatsPerVoxel : 1, 1);
                if (kept is null)
                    Observe(chunks, chunk, scratch.Slice);
                new FreedmanLane(model, permutations).Apply(kept?[chunk] ?? scratch.Slice, 1 + maxima.Count, maps);
            });
            TField byPermutation = tiles.Transpose(byChunk);
            tiles.Free(byChunk);
            float[][] round = runner.Collect<float>(count, i =>
            {
                Tfce tfce = idle.TryPop(out Tfce? found) ? found : new(chunks.Voxels);
                float largest = tfce.Largest(byPermutation[i][0]);
                idle.Push(tfce);
                return [largest];
            });
            tiles.Free(byPermutation);
            maxima.AddRange(round.Select(largest => largest[0]));
            Progress?.Invoke((double)maxima.Count / permutations.Count);
        }

        return [.. maxima];
    }
}
