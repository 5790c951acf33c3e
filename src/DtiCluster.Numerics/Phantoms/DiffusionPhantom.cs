using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>
/// A diffusion-weighted scan of the <see cref="BrainAnatomy"/>, on any grid. The signal is S₀ exp(−b gᵀ D g) with one
/// tensor per voxel, so a fit without noise gives the truth back.
/// </summary>
internal sealed record DiffusionPhantom(Grid Grid)
{
    public const int FewestVolumes = 7;

    private const float WhiteMatterSignal = 1000;
    private const double B = 1000;
    private const double LesionDisorder = 0.7;
    private const double DisorderPerYear = 0.002;
    private const int VolumesPerB0 = 16;

    public DiffusionPhantom(Shape shape)
        : this(BrainAnatomy.GridOf(shape)) { }

    public int Volumes { get; init; } = 32;

    /// <summary>A small raw scan for a whole study: it moves, and has eddy currents and dropouts.</summary>
    public static DiffusionPhantom Raw =>
        new(new Shape(52, 64, 46))
        {
            Volumes = 16,
            Artefacts = new(Degrees: 1.5, Eddy: 0.005, Dropouts: 2, Ringing: false),
        };

    /// <summary>The weighted volumes take b = 1000, 2000 and so on in turn, up to so many thousand.</summary>
    public int Shells { get; init; } = 1;

    /// <summary>What spoils the scan beyond noise. <see cref="CorruptedScan"/> measures such a one.</summary>
    public Artefacts Artefacts { get; init; }

    /// <summary>The deviation of the Rician noise, as a fraction of white matter's signal at b = 0.</summary>
    public double Noise { get; init; } = 0.025;

    public int Seed { get; init; }

    /// <summary>Whether the fibres around <see cref="BrainAnatomy.Lesion"/> are disordered.</summary>
    public bool HasLesion { get; init; }

    /// <summary>In years. All fibres grow a little more disordered with it, so that FA falls.</summary>
    public int Age { get; init; }

    /// <summary>Null for the anatomy as it is drawn.</summary>
    public Individual? Individual { get; init; }

    /// <summary>
    /// Every sixteenth volume has b = 0. The others' directions, in world axes, lie on a spiral over half the sphere.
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

    /// <summary>Seven channels: the tensor in world axes and mm²/s, then S₀. All are zero outside the brain.</summary>
    public Volume Truth() => Painter.Paint(Grid, 7, (point, values) =>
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
        });

    /// <summary>One slice of one volume.</summary>
    public void Measure(Volume truth, int volume, int z, Slice signal)
    {
        (double b, Vec3 direction) = Weighting(volume);
        Attenuate(truth[z], b, direction, signal);
        AddNoise(volume, z, signal);
    }

    /// <summary>The signal of one slice of the truth, without noise.</summary>
    public static void Attenuate(Slice truth, double b, Vec3 direction, Slice signal)
    {
        float[] exponent = [.. TensorFrames.QuadraticTerms(direction).Select(term => (float)(-b * term))];
        signal.All.Clear();
        Voxelwise.Apply(truth.Part(6, 1), new Attenuation(truth, exponent, signal));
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
