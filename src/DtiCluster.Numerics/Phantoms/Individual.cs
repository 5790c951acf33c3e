using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>
/// One subject's shape and position: a smooth map from points of the scan to the <see cref="BrainAnatomy"/>.
/// </summary>
internal sealed class Individual
{
    private const double MaxDegrees = 10;
    private const double MaxShrinking = 0.12;

    // Lengths are in mm. The waves' amplitude is their standard deviation along each axis.
    private const double Shift = 3;
    private const double Amplitude = 1.5;
    private const double Wavelength = 90;

    private const int Youngest = 20;
    private const int Oldest = 70;

    private readonly Affine alignment;
    private readonly Waves[] waves;

    public Individual(int seed)
    {
        var random = new SeededRandom(seed, stream: -1);
        double Stretch() => 1 + MaxShrinking * random.Uniform();
        Matrix3 rotation = Matrix3.Rotation(random.Direction(), double.DegreesToRadians(MaxDegrees * random.Uniform()));
        alignment = new(Matrix3.Diagonal(Stretch(), Stretch(), Stretch()) * rotation, Shift * random.Direction());
        waves = [.. Enumerable.Range(0, 3).Select(axis => new Waves(unchecked(3 * seed + axis), Wavelength))];
        Age = Youngest + (int)((Oldest - Youngest) * random.Uniform());
        IsFemale = random.Uniform() < 0.5;
    }

    /// <summary>The age, in years.</summary>
    public int Age { get; }

    /// <summary>The sex, which has no effect on the brain.</summary>
    public bool IsFemale { get; }

    public Vec3 ToAnatomy(Vec3 point) =>
        alignment * (point + Amplitude * new Vec3(waves[0].At(point), waves[1].At(point), waves[2].At(point)));

    /// <summary>The tissue at a point of the scan, with its fibres reoriented by the map.</summary>
    public Tissue Reoriented(Tissue tissue, Vec3 point)
    {
        var slopes = new Matrix3(waves[0].GradientAt(point), waves[1].GradientAt(point), waves[2].GradientAt(point));
        Matrix3 back = (alignment.Linear * (Matrix3.Identity + Amplitude * slopes.Transposed)).PolarFactor.Transposed;
        return tissue with { Fibres = back * tissue.Fibres * back.Transposed, Direction = back * tissue.Direction };
    }
}
