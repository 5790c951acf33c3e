using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Denoising;

/// <summary>Converts one slice of every volume to and from the denoiser's layout.</summary>
internal static class PatchSlices
{
    public delegate void Access(int volume, Span<float> plane);

    /// <summary>
    /// Loads a slice. A voxel is included if its samples are finite and not all 0, because a background that a scanner
    /// or a mask has set to 0 would lower the noise estimate next to it.
    /// </summary>
    public static void Load(PatchLayout layout, Access read, Slice samples)
    {
        using var planes = Borrow(layout, 2);
        for (int volume = 0; volume < layout.Volumes; volume++)
        {
            read(volume, planes.Slice[0]);
            layout.Put(planes.Slice[0], volume, samples);
            Simd.Run(new AddingMagnitudes(planes.Slice));
        }

        foreach (ref float total in planes.Slice[1])
            total = total is > 0 and <= float.MaxValue ? 1 : 0;
        layout.Put(planes.Slice[1], layout.Weight, samples);
    }

    /// <summary>
    /// Writes the weighted mean of the patches, or the original samples of a voxel that was in no patch.
    /// </summary>
    /// <param name="noise">Receives the standard deviation of the noise, or 0 for a voxel that was in no patch.</param>
    public static Residuals Finish(PatchLayout layout, Slice samples, Slice sums, Access write, Span<float> noise)
    {
        using var planes = Borrow(layout, Averaging.Channels);
        Slice slice = planes.Slice;
        layout.Get(sums, layout.Weight, slice[Averaging.Weight]);
        layout.Get(sums, layout.Variance, noise);
        Span<float> weights = slice[Averaging.Weight];
        Span<float> deviations = slice[Averaging.Noise];
        for (int i = 0; i < noise.Length; i++)
            deviations[i] = noise[i] = weights[i] > 0 ? MathF.Sqrt(noise[i] / weights[i]) : 0;

        Residuals residuals = default;
        for (int volume = 0; volume < layout.Volumes; volume++)
        {
            layout.Get(samples, volume, slice[Averaging.Sample]);
            layout.Get(sums, volume, slice[Averaging.Sum]);
            Simd.Run(new Averaging(slice));
            write(volume, slice[Averaging.Sum]);
            residuals += Residuals.Of(slice[Averaging.Sample], slice.Width);
        }

        return residuals;
    }

    private static BorrowedSlice Borrow(PatchLayout layout, int channels) =>
        new(layout.Lattice.Shape.Width, layout.Lattice.Shape.Height, channels);

    private readonly struct AddingMagnitudes(Slice planes) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            for (int i = 0; i < planes.Voxels; i += T.Count)
                planes.Store(1, i, planes.Load<T>(1, i) + T.Abs(planes.Load<T>(0, i)));
        }
    }

    /// <summary>Replaces the sum by the mean, and the sample by its residual in noise standard deviations.</summary>
    private readonly struct Averaging(Slice planes) : ILaneKernel
    {
        public const int Sample = 0;
        public const int Sum = 1;
        public const int Weight = 2;
        public const int Noise = 3;
        public const int Channels = 4;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            for (int i = 0; i < planes.Voxels; i += T.Count)
            {
                T weight = planes.Load<T>(Weight, i);
                T sample = planes.Load<T>(Sample, i);
                T mean = T.Select(weight > 0f, planes.Load<T>(Sum, i) / weight, sample);
                planes.Store(Sum, i, mean);
                planes.Store(Sample, i, LaneMath.Over(sample - mean, planes.Load<T>(Noise, i)));
            }
        }
    }
}

/// <summary>
/// Sums over the denoising residuals: their squares, and their products with their neighbours along x and y.
/// </summary>
internal readonly record struct Residuals(double Squares, double AlongX, double AlongY)
{
    /// <summary>
    /// The larger of the correlations between neighbours along x and y, which is near 0 unless the scan was
    /// interpolated.
    /// </summary>
    public double Correlation => Math.Max(AlongX, AlongY) / Squares;

    public static Residuals operator +(Residuals a, Residuals b) =>
        new(a.Squares + b.Squares, a.AlongX + b.AlongX, a.AlongY + b.AlongY);

    public static Residuals Of(ReadOnlySpan<float> plane, int width) =>
        new(Planes.Dot(plane, plane), Planes.Dot(plane[1..], plane), Planes.Dot(plane[width..], plane));
}
