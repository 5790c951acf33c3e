using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Statistics;

public enum DesignKind
{
    TwoGroups,
    Slope,
    ThreeGroups,
    Paired,
}

/// <summary>
/// A study in which what is tested has no effect. Its noise is smooth and skewed. Its covariate, if it has one, is
/// correlated with what is tested and has an effect.
/// </summary>
internal sealed class SimulatedStudy
{
    public const int Rows = 24;

    private readonly int components;

    /// <param name="gaps">The probability that a subject lacks a voxel of the first slice.</param>
    public SimulatedStudy(
        DesignKind kind,
        int components,
        bool covariate,
        double gaps,
        Shape shape,
        SeededRandom random
    )
    {
        this.components = components;
        int[] slice = [.. Enumerable.Range(0, shape.SliceVoxels)];
        Voxels = AllVoxels(shape);
        Tested = kind switch
        {
            DesignKind.TwoGroups => [Column(row => row < 10 ? 0 : 1)],
            DesignKind.Slope => [Column(_ => 0.5 * random.Normal())],
            DesignKind.ThreeGroups => [Column(row => row is >= 6 and < 14 ? 1 : 0), Column(row => row >= 14 ? 1 : 0)],
            _ => [Column(row => row % 2)],
        };
        Nuisance = covariate
            ? [Column(row => 40 + 15 * Tested[^1][row] + 8 * random.Normal()), Column(_ => random.Uniform())]
            : [];
        RowsPerSubject = kind == DesignKind.Paired ? 2 : 1;
        Design = new(Tested, Nuisance, kind == DesignKind.Paired ? [.. Enumerable.Repeat(2, Rows / 2)] : [Rows]);

        Values = new float[Rows * components][];
        for (int first = 0; first < Rows; first += RowsPerSubject)
        {
            float[] own = SkewedNoise(shape, ref random);
            int[] lacking = [.. slice.Where(_ => random.Uniform() < gaps)];
            for (int channel = first * components; channel < (first + RowsPerSubject) * components; channel++)
            {
                float ageing = covariate ? 0.2f * (float)Nuisance[0][channel / components] : 0;
                Values[channel] =
                [
                    .. SkewedNoise(shape, ref random).Select((noise, voxel) => noise + own[voxel] + ageing),
                ];
                foreach (int voxel in lacking)
                    Values[channel][voxel] = float.NaN;
            }
        }
    }

    public VoxelList Voxels { get; }

    public double[][] Tested { get; }

    public double[][] Nuisance { get; }

    public int RowsPerSubject { get; }

    public Design Design { get; }

    /// <summary>A map for each component of each row.</summary>
    public float[][] Values { get; }

    public FeatureModel Model => new(Design, components);

    public Features Features => FeaturesOf(Values, components, Voxels);

    public static VoxelList AllVoxels(Shape shape) =>
        new(shape, [.. Enumerable.Repeat(Enumerable.Range(0, shape.SliceVoxels).ToArray(), shape.Depth)]);

    /// <param name="maps">A map for each component of each row.</param>
    public static Features FeaturesOf(float[][] maps, int components, VoxelList voxels)
    {
        void Read(int first, int count, Slice chunk)
        {
            for (int channel = 0; channel < maps.Length; channel++)
                maps[channel].AsSpan(first, count).CopyTo(chunk[channel]);
        }

        return new(maps.Length / components, voxels.Count, components, Read) { Adjacency = voxels };
    }

    /// <summary>Standard normal noise, correlated with each neighbour by about a half.</summary>
    public static float[] SmoothNoise(Shape shape, ref SeededRandom random)
    {
        float[] noise = new float[shape.Voxels];
        foreach (ref float value in noise.AsSpan())
            value = random.Normal();
        foreach (int step in new[] { 1, shape.Width, shape.SliceVoxels })
        {
            for (int voxel = 0; voxel + step < noise.Length; voxel++)
                noise[voxel] = (noise[voxel] + noise[voxel + step]) * MathF.Sqrt(0.5f);
        }

        return noise;
    }

    /// <summary>Smooth log-normal noise, with a skewness of 1.75.</summary>
    public static float[] SkewedNoise(Shape shape, ref SeededRandom random) =>
        Array.ConvertAll(SmoothNoise(shape, ref random), value => MathF.Exp(0.5f * value));

    public FeatureStatistics Test(Inference inference, int permutations, long seed = 0) =>
        Run(new([Design], permutations, seed, inference))[0];

    public FeatureStatistics[] Run(ResamplingTest test) => test.Run(LocalTiles.Instance, new OnThisThread(), Features);

    private static double[] Column(Func<int, double> value) => [.. Enumerable.Range(0, Rows).Select(value)];
}
