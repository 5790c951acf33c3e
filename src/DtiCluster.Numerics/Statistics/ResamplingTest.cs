using System.Collections.Concurrent;
using System.Numerics.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>The statistic whose maximum over the elements gives the corrected p-value.</summary>
internal enum Inference
{
    Voxel,
    Tfce,
}

/// <summary>
/// Tests linear models in each element, against the maximum statistic of each permutation, or of each wild bootstrap
/// draw if the design has clusters. All designs are fitted to a chunk while it is in memory. TFCE needs whole maps, so
/// its draws are made in rounds: the chunks' statistics are transposed into one map for each draw, and those maps are
/// divided among the workers.
/// </summary>
/// <param name="designs">One for each test, all with the same rows.</param>
internal sealed class ResamplingTest(IReadOnlyList<Design> designs, int draws, long seed, Inference inference)
{
    // Besides its effects, a test holds this many values for each element, some of them twice while they are joined.
    private const int MapsPerTest = 8;

    /// <summary>Features up to this size are kept in memory from round to round. Larger ones are read again.</summary>
    public long KeptBytes { get; init; } = 2L << 30;

    /// <summary>The size of the maps of one round.</summary>
    public long RoundBytes { get; init; } = 128 << 20;

    /// <summary>Receives the fraction of this worker's part that is done, on any thread.</summary>
    public Action<double>? Progress { get; init; }

    /// <summary>The p-value that these draws would give to an overwhelming effect.</summary>
    public double SmallestP(Design design) =>
        design.Clusters is null
            ? new Permutations(design, draws, seed).SmallestP()
            : new RandomSigns(design.ClusterCount, 0, draws + 1, seed).FractionUniform;

    /// <summary>The memory for features of at most this size.</summary>
    /// <param name="scans">The rows before any are averaged.</param>
    /// <returns>What the workers divide among them, what each worker needs, and what each of its threads needs.</returns>
    public (long Divided, long EachWorker, long EachThread) Bytes(
        int scans,
        long elements,
        int components,
        Shape lattice,
        bool withGaps
    )
    {
        int width = Features.WidthOf(elements, scans * components);
        int values = designs[0].Rows * components;
        long chunk = sizeof(float) * (long)width * (values + FeatureModel.FloatsPerElement(values));
        long averaging = scans > designs[0].Rows ? sizeof(float) * (long)width * scans * components : 0;
        long resampler = designs.Max(design =>
            design.Clusters is null
                ? FreedmanLane.Bytes(new(design, components), withGaps)
                : WildBootstrap.Bytes(design, width)
        );
        long fit = chunk + averaging + resampler;
        long maps = sizeof(float) * elements * designs.Sum(design => 2 * design.Tested.Count + MapsPerTest);
        if (inference == Inference.Voxel)
            return (0, maps + sizeof(float) * (elements / width + 2) * draws * designs.Count, fit);

        long kept = Math.Min(sizeof(float) * (elements + width) * values, KeptBytes);
        long round = sizeof(float) * (elements + width) * PerRound(elements) * designs.Count;
        return (kept + 2 * round, maps, fit + Tfce.Bytes(elements, lattice.Voxels));
    }

    /// <returns>A result for each design.</returns>
    public FeatureStatistics[] Run<TField>(ITiles<TField> tiles, IBlockRunner runner, Features features)
        where TField : class, IVolume
    {
        FeatureModel[] models = [.. designs.Select(design => new FeatureModel(design, features.Components))];
        bool enhances = inference == Inference.Tfce;
        int channels = features.Rows * features.Components;
        TField? kept =
            enhances && sizeof(float) * (long)features.Elements * channels <= KeptBytes
                ? tiles.Map(new(features.Width, 1, features.Chunks), channels, (chunk, values) =>
                {
                    using BorrowedSlice read = features.Read(chunk);
                    read.Slice.All.CopyTo(values.All);
                })
                : null;

        // Fits each model to one chunk, and hands its residuals and its estimates to the action.
        void Fit(int chunk, Action<int, Slice, Slice> use)
        {
            using BorrowedSlice? read = kept is null ? features.Read(chunk) : null;
            using BorrowedSlice residuals = new(features.Width, FeatureModel.FloatsPerElement(channels), 1);
            foreach ((int test, FeatureModel model) in models.Index())
            {
                var estimates = new Slice(features.Width, 1, model.Effects + 2);
                model.Fit(read?.Slice ?? kept![chunk], residuals.Slice, estimates);
                use(test, residuals.Slice, estimates);
            }
        }

        // A chunk's part holds for each test its effects, degrees of freedom and statistic, and then any maxima.
        int done = 0;
        float[][] parts = runner.Collect<float>(features.Chunks, chunk =>
        {
            List<float> maps = [];
            List<float> maxima = [];
            Fit(chunk, (test, residuals, estimates) =>
            {
                int effects = models[test].Effects;
                IResampler resampler = ResamplerOf(models[test]);
                resampler.Observe(residuals, estimates.Part(effects + 1, 1), estimates.Part(effects, 1));
                for (int map = 0; map < estimates.Channels; map++)
                    maps.AddRange(estimates[map]);
                maxima.AddRange(enhances ? [] : Maxima(resampler, residuals));
            });
            if (!enhances)
                Progress?.Invoke((double)Interlocked.Increment(ref done) / tiles.Own(features.Chunks).Count);
            return [.. maps, .. maxima];
        });
        float[][] enhancedMaxima = enhances ? TfceMaxima(tiles, runner, features, models, Fit) : [];
        if (kept is not null)
            tiles.Free(kept);

        FeatureStatistics ResultOf(FeatureModel model, int test)
        {
            int firstMap = models.Take(test).Sum(earlier => earlier.Effects + 2);
            float[] heights = features.Join(parts, firstMap + model.Effects + 1);
            Range ownMaxima = ^((models.Length - test) * draws)..^((models.Length - test - 1) * draws);
            return new(
                model.IsSigned ? heights : Array.ConvertAll(heights, root => root * root),
                enhances ? new Tfce(features.Adjacency!).Enhance(heights) : heights,
                new(enhances ? [enhancedMaxima[test]] : [.. parts.Select(part => part[ownMaxima])])
            )
            {
                Effects = [.. Enumerable.Range(firstMap, model.Effects).Select(map => features.Join(parts, map))],
                DegreesOfFreedom = features.Join(parts, firstMap + model.Effects),
                IsEnhanced = enhances,
            };
        }

        return [.. models.Select(ResultOf)];
    }

    private IResampler ResamplerOf(FeatureModel model) =>
        model.Design.Clusters is null
            ? new FreedmanLane(model, new(model.Design, draws, seed))
            : new WildBootstrap(model.Design, seed);

    private int PerRound(long elements)
    {
        long batches = RoundBytes / sizeof(float) / Math.Max(elements, 1) / designs.Count / PermutedColumns.Batch;
        return (int)Math.Min(Math.Max(batches, 1) * PermutedColumns.Batch, draws);
    }

    /// <summary>The largest magnitude of the statistic within one chunk, in each draw.</summary>
    private float[] Maxima(IResampler resampler, Slice residuals)
    {
        float[] maxima = new float[draws];
        for (int first = 0; first < draws; first += resampler.DrawsAtOnce)
        {
            using BorrowedSlice maps = new(residuals.Width, Math.Min(resampler.DrawsAtOnce, draws - first), 1);
            resampler.Apply(residuals, 1 + first, maps.Slice);
            for (int i = 0; i < maps.Slice.Height; i++)
                maxima[first + i] = Math.Abs(TensorPrimitives.MaxMagnitude<float>(maps.Slice.Row(0, i)));
        }

        return maxima;
    }

    /// <summary>For each test, the largest magnitude of the TFCE in each draw.</summary>
    private float[][] TfceMaxima<TField>(
        ITiles<TField> tiles,
        IBlockRunner runner,
        Features features,
        FeatureModel[] models,
        Action<int, Action<int, Slice, Slice>> fit
    )
        where TField : class, IVolume
    {
        VoxelList lattice = features.Adjacency ?? throw new ArgumentException("TFCE needs adjacent elements.");
        ConcurrentStack<Tfce> idle = [];
        List<float[]> maxima = [];
        while (maxima.Count < draws)
        {
            int count = Math.Min(PerRound(features.Elements), draws - maxima.Count);
            TField byChunk = tiles.Map(new(features.Width, count, features.Chunks), models.Length, (chunk, maps) =>
                fit(chunk, (test, residuals, _) =>
                    ResamplerOf(models[test]).Apply(residuals, 1 + maxima.Count, maps.Part(test, 1))
                )
            );
            TField byDraw = tiles.Transpose(byChunk);
            tiles.Free(byChunk);
            float[][] round = runner.Collect<float>(count, draw =>
            {
                Tfce tfce = idle.TryPop(out Tfce? found) ? found : new(lattice);
                float[] largest = [.. models.Select((_, test) => tfce.Largest(byDraw[draw][test]))];
                idle.Push(tfce);
                return largest;
            });
            tiles.Free(byDraw);
            maxima.AddRange(round);
            Progress?.Invoke((double)maxima.Count / draws);
        }

        return [.. models.Select((_, test) => maxima.Select(draw => draw[test]).ToArray())];
    }
}
