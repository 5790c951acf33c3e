using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Denoising;

/// <summary>
/// Denoises one patch per lane: X ← mean + V Vᵀ (X − mean), where V holds the principal components that exceed the
/// noise. X has a row for each volume and a column for each voxel.
/// </summary>
internal readonly ref struct PatchPca<T>
    where T : struct, ILanes<T>
{
    // The last one or two eigenvalues of any spectrum would be classified as noise.
    private const int MinNoiseComponents = 3;

    private readonly SymmetricEigenproblem<T> covariance;
    private readonly LaneMatrix<T> components;
    private readonly LaneMatrix<T> scores;

    public PatchPca(Span<T> memory, int volumes, int voxels)
    {
        covariance = new(ref memory, volumes);
        components = new(ref memory, volumes, volumes);
        scores = new(ref memory, volumes, voxels);
        Samples = new(ref memory, volumes, voxels);
        Means = new LaneMatrix<T>(ref memory, 1, volumes)[0];
        Present = new LaneMatrix<T>(ref memory, 1, voxels)[0];
    }

    /// <summary>The matrix X, which <see cref="Denoise"/> replaces by V Vᵀ (X − mean).</summary>
    public LaneMatrix<T> Samples { get; }

    /// <summary>The lanes in which each voxel is included. In the other lanes its samples must be 0.</summary>
    public Span<T> Present { get; }

    /// <summary>The mean of each volume over the patch.</summary>
    public Span<T> Means { get; }

    public static int SizeOf(int volumes, int voxels) =>
        SymmetricEigenproblem<T>.SizeOf(volumes)
        + LaneMatrix<T>.SizeOf(volumes, volumes)
        + 2 * LaneMatrix<T>.SizeOf(volumes, voxels)
        + LaneMatrix<T>.SizeOf(1, volumes)
        + LaneMatrix<T>.SizeOf(1, voxels);

    /// <summary>Denoises the samples in place, and estimates the noise variance.</summary>
    /// <returns>
    /// The patch's weight among overlapping patches, 1 / (1 + p) for p components (Manjón et al. 2013), or 0 if its
    /// noise cannot be separated from its signal.
    /// </returns>
    public T Denoise(out T variance)
    {
        T voxels = 0f;
        foreach (T present in Present)
            voxels += present & 1f;
        for (int volume = 0; volume < Means.Length; volume++)
            Means[volume] = Centre(Samples[volume], LaneMath.Over(1f, voxels));

        covariance.Matrix.SetProduct(Samples, Samples.Transposed, lowerOnly: true);
        T trace = Normalise(covariance.Matrix);
        covariance.FindValues();

        // Subtracting the mean has removed one degree of freedom.
        T m = T.Min(voxels - 1f, Means.Length);
        T rank = MarchenkoPastur.Rank<T>(covariance.Values, m, T.Max(voxels - 1f, Means.Length), out variance);
        variance *= trace;
        T usable = rank <= m - MinNoiseComponents;
        return T.Select(Project(usable & rank), 0f, usable & (1f / (1f + rank)));
    }

    /// <summary>Scales the lower triangle to a trace of 1, and returns the original trace.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static T Normalise(LaneMatrix<T> matrix)
    {
        T trace = 0f;
        for (int i = 0; i < matrix.Rows; i++)
            trace += matrix[i][i];
        T scale = 1f / trace;
        T valid = LaneMath.IsFinite(trace) & LaneMath.IsFinite(scale);
        for (int i = 0; i < matrix.Rows; i++)
        {
            foreach (ref T entry in matrix[i][..(i + 1)])
                entry = valid & (scale * entry);
        }

        return trace;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private T Centre(Span<T> row, T reciprocalCount)
    {
        T sum = 0f;
        foreach (T sample in row)
            sum += sample;
        T mean = reciprocalCount * sum;
        Span<T> present = Present[..row.Length];
        for (int i = 0; i < row.Length; i++)
            row[i] = present[i] & (row[i] - mean);
        return mean;
    }

    /// <summary>
    /// Projects the samples onto their leading components, and returns the lanes in which that failed.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private T Project(T rank)
    {
        int most = 1;
        while (T.Any(rank > most))
            most++;
        LaneMatrix<T> kept = components.Top(most);
        T failed = covariance.FindVectors(rank, kept);
        scores.Top(most).SetProduct(kept, Samples);
        Samples.SetProduct(kept.Transposed, scores.Top(most));
        return failed;
    }
}
