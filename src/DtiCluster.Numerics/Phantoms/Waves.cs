using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>A smooth random pattern with mean 0 and variance 1: a sum of plane waves of about one length.</summary>
internal sealed class Waves
{
    private const int Count = 24;

    private readonly (Vec3 Vector, double Phase)[] waves = new (Vec3, double)[Count];

    /// <param name="constantAlong">A unit direction in which the pattern does not change, or zero.</param>
    public Waves(int seed, double wavelength, Vec3 constantAlong = default)
    {
        var random = new SeededRandom(seed);
        for (int i = 0; i < Count; i++)
        {
            Vec3 any = random.Direction();
            Vec3 across = (any - any.Dot(constantAlong) * constantAlong).Unit;
            waves[i] = (Math.Tau / wavelength * (0.8 + 0.4 * random.Uniform()) * across, Math.Tau * random.Uniform());
        }
    }

    public double At(Vec3 position)
    {
        double sum = 0;
        foreach ((Vec3 vector, double phase) in waves)
            sum += MathF.Cos((float)(vector.Dot(position) + phase));
        return sum * Math.Sqrt(2.0 / Count);
    }

    public Vec3 GradientAt(Vec3 position)
    {
        Vec3 sum = default;
        foreach ((Vec3 vector, double phase) in waves)
            sum -= MathF.Sin((float)(vector.Dot(position) + phase)) * vector;
        return Math.Sqrt(2.0 / Count) * sum;
    }
}
