using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Pipelines.Steps.Tensors.Fitting;

/// <summary>
/// Fits one slice. Its masked voxels are packed into batches first, so that no lane is spent on the background.
/// </summary>
internal static class SliceFit
{
    // A batch is small enough to stay in the cache. It is not a power of two, at which the volumes would evict each
    // other.
    private const int BatchVoxels = 240;

    /// <summary>
    /// Fills the tensors and the model's maps, and removes the voxels that cannot be fitted from the mask.
    /// </summary>
    public static FitTally Run(
        ModelFit fit,
        ISamples samples,
        Measurement[] used,
        int z,
        Slice mask,
        Slice tensors,
        params ReadOnlySpan<Slice> maps
    )
    {
        using var signalMemory = new BorrowedSlice(BatchVoxels, 1, used.Length);
        using var resultMemory = new BorrowedSlice(BatchVoxels, 1, fit.Channels);
        Slice signal = signalMemory.Slice;
        Slice result = resultMemory.Slice;
        var tally = new FitTally(used.Length);
        int[] voxels = Masks.Indices(mask);
        for (int first = 0; first < voxels.Length; first += BatchVoxels)
        {
            ReadOnlySpan<int> batch = voxels.AsSpan(first, Math.Min(BatchVoxels, voxels.Length - first));
            for (int i = 0; i < used.Length; i++)
                samples.Gather(used[i].Volume, z, batch, signal[i][..batch.Length]);
            fit.Fit(signal, batch.Length, result);
            for (int component = 0; component < 6; component++)
                Scatter(result[component], batch, tensors[component]);
            for (int map = 0; map < maps.Length; map++)
                Scatter(result[ModelFit.FirstMap + map], batch, maps[map][0]);
            Scatter(result[ModelFit.Valid], batch, mask[0]);
            tally.Add(signal, result, batch.Length);
        }

        return tally;
    }

    private static void Scatter(ReadOnlySpan<float> values, ReadOnlySpan<int> voxels, Span<float> plane)
    {
        for (int i = 0; i < voxels.Length; i++)
            plane[voxels[i]] = values[i];
    }
}

/// <summary>One slice's totals over its fitted voxels, as one array that can travel between members.</summary>
internal readonly struct FitTally(double[] totals)
{
    private const int FirstSignal = 5;

    public FitTally(int measurements)
        : this(new double[FirstSignal + measurements]) { }

    public double[] Totals => totals;

    public double Fitted => totals[0];

    public double Unfitted => totals[1];

    public double S0 => totals[2];

    public double SquaredResidual => totals[3];

    public double Constrained => totals[4];

    public double Signal(int measurement) => totals[FirstSignal + measurement];

    public void Add(Slice signal, Slice result, int count)
    {
        double fitted = Planes.Sum(result[ModelFit.Valid][..count]);
        if (fitted < count)
            Masks.Clear(signal, result.Part(ModelFit.Valid, 1));
        totals[0] += fitted;
        totals[1] += count - fitted;
        totals[2] += Planes.Sum(result[ModelFit.S0][..count]);
        totals[3] += Planes.Sum(result[ModelFit.SquaredResidual][..count]);
        totals[4] += Planes.Sum(result[ModelFit.Constrained][..count]);
        for (int i = 0; i < signal.Channels; i++)
            totals[FirstSignal + i] += Planes.Sum(signal[i][..count]);
    }
}
