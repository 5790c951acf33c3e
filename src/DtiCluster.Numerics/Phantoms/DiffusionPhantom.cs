using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>
/// A diffusion-weighted scan of the <see cref="BrainAnatomy"/>, on any grid. The signal is S₀ exp(−b gᵀ D g) with one
/// tensor per voxel, so a fit without noise recovers the true tensors.
/// </summary>
internal sealed record DiffusionPhantom(Grid Grid)
{
    public const int MinVolumes = 7;

    private const float WhiteMatterSignal = 1000;
    private const double B = 1000;
    private const double LesionDisorder = 0.7;
    private const double DisorderPerYear = 0.002;
    private const int VolumesPerB0 = 16;

    public DiffusionPhantom(Shape shape)
        : this(BrainAnatomy.GridOf(shape)) { }

    public int Volumes { get; init; } = 32;

    /// <summary>A small raw scan with motion, eddy currents and dropouts, for trying a whole study.</summary>
    public static DiffusionPhantom Raw =>
        new(new Shape(52, 64, 46))
        {
            Volumes = 16,
            Artefacts = new(Degrees: 1.5, Eddy: 0.005, Dropouts: 2, Ringing: false),
        };

    /// <summary>The number of shells. The weighted volumes cycle through b = 1000, 2000 and so on.</summary>
    public int Shells { get; init; } = 1;

    /// <summary>The kurtosis or free water of the tissue, or null for a signal of one tensor.</summary>
    public SignalModel? Model { get; init; }

    /// <summary>The artefacts other than noise, which <see cref="CorruptedScan"/> simulates.</summary>
    public Artefacts Artefacts { get; init; }

    /// <summary>The standard deviation of the Rician noise, as a fraction of white matter's signal at b = 0.</summary>
    public double Noise { get; init; } = 0.025;

    public int Seed { get; init; }

    /// <summary>Whether the fibres around <see cref="BrainAnatomy.Lesion"/> are disordered.</summary>
    public bool HasLesion { get; init; }

    /// <summary>The age in years. All fibres become slightly more disordered with age, so FA falls.</summary>
    public int Age { get; init; }

    /// <summary>The subject's own shape and position, or null for the undeformed anatomy.</summary>
    public Individual? Individual { get; init; }

    /// <summary>
    /// A volume's b-value and direction in world axes. Every sixteenth volume has b = 0, and the other directions lie
    /// on a spiral over a hemisphere.
    /// </summary>
    public (double B, Vec3 Direction) Weighting(int volume)
    {
        if (volume % VolumesPerB0 == 0)
            return default;
        int index = volume - volume / VolumesPerB0 - 1;
        int count = Volumes - (Volumes - 1) / VolumesPerB0 - 1;
        double z = (index + 0.5) / count;
        double ring = Math.Sqrt(1 - z * z);
        (double sin, double cos) = Math.SinCos(index * Math.PI * (3 - Math.Sqrt(5)));
        return (B * (1 + index % Shells), new(ring * cos, ring * sin, z));
    }

    /// <summary>
    /// The ground truth: the tensor in world axes and mm²/s, S₀, and then the parameters of the <see cref="Model"/>.
    /// All channels are 0 outside the brain.
    /// </summary>
    public Volume Truth() => Painter.Paint(Grid, SignalModel.FirstChannel + (Model?.Channels ?? 0), (point, values) =>
        {
            Vec3 position = Individual?.ToAnatomy(point) ?? point;
            Tissue tissue = BrainAnatomy.At(position).Disordered(DisorderPerYear * Age);
            if (HasLesion)
                tissue = tissue.Disordered(
                    LesionDisorder * Tube.Within(BrainAnatomy.LesionRadius - (position - BrainAnatomy.Lesion).Length)
                );
            if (Individual is not null && tissue.White > 0)
                tissue = Individual.Reoriented(tissue, point);
            Painter.Put(tissue.Tensor, values);
            values[6] = WhiteMatterSignal * (float)tissue.T2Signal;
            Model?.Describe(tissue, values);
        });

    /// <summary>Simulates one slice of one volume.</summary>
    public void Measure(Volume truth, int volume, int z, Slice signal)
    {
        (double b, Vec3 direction) = Weighting(volume);
        Attenuate(truth[z], b, direction, signal);
        AddNoise(volume, z, signal);
    }

    /// <summary>Computes the noise-free signal of one slice of the ground truth.</summary>
    public void Attenuate(Slice truth, double b, Vec3 direction, Slice signal)
    {
        float[] exponent = [.. TensorFrames.QuadraticTerms(direction).Select(term => (float)(-b * term))];
        signal.All.Clear();
        Voxelwise.Apply(truth.Part(6, 1), new Attenuation(truth, exponent, signal));
        Model?.Apply(truth, b, direction, signal[0]);
    }

    public void AddNoise(int volume, int z, Slice signal)
    {
        if (Noise == 0)
            return;
        float sigma = (float)Noise * WhiteMatterSignal;
        var random = new SeededRandom(Seed, (long)volume * Grid.Shape.Depth + z);
        foreach (ref float sample in signal[0])
            sample = random.Rician(sample, sigma);
    }

    private readonly struct Attenuation(Slice truth, float[] exponent, Slice signal) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            T sum = 0f;
            for (int component = 0; component < 6; component++)
                sum = T.MultiplyAdd(exponent[component], at.Read(truth, component), sum);
            at.Write(signal, 0, at.Read(truth, 6) * LaneMath.Exp(sum));
        }
    }
}
