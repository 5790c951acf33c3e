using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>
/// The artefacts of a phantom's scan, other than noise. The phantom's seed decides when and where they occur.
/// </summary>
/// <param name="Degrees">The head's largest rotation. Its largest translation is half as many mm.</param>
/// <param name="Eddy">The typical eddy-current shear and scaling along the second axis, at b = 1000.</param>
/// <param name="Dropouts">The number of slices of weighted volumes that lose most of their signal.</param>
/// <param name="Ringing">Whether k-space is truncated.</param>
internal readonly record struct Artefacts(double Degrees, double Eddy, int Dropouts, bool Ringing)
{
    /// <summary>The fraction of its signal that a dropout slice retains.</summary>
    public const float Kept = 1f / 3;

    /// <summary>The total readout time of a distorted scan, in seconds.</summary>
    public const double ReadoutTime = 0.05;

    private const int PhaseAxis = 1;
    private const int SliceAxis = 2;
    private const double MillimetresPerDegree = 0.5;

    // The noise uses the random streams from 0, and the individual's anatomy uses −1.
    private const int MotionStream = -2;
    private const int DropoutStream = -3;

    /// <summary>The peak of the susceptibility field, in Hz.</summary>
    public double Distortion { get; init; }

    /// <summary>The true field in Hz at a point of the head: a peak above the sinuses, and a trough above each ear.</summary>
    public double FieldAt(Vec3 point)
    {
        static double Peak(Vec3 offset, double sigma) => Math.Exp(-0.5 * offset.Dot(offset) / (sigma * sigma));

        Vec3 right = point with { X = Math.Abs(point.X) };
        return Distortion * (Peak(point - new Vec3(0, 58, -22), 24) - 0.6 * Peak(right - new Vec3(52, -8, -30), 18));
    }

    /// <summary>
    /// The true motion, a random walk from volume 0, and eddy currents that are linear in the gradient.
    /// </summary>
    public Movement MovementOf(DiffusionPhantom phantom)
    {
        (double B, Vec3 Direction)[] volumes = [.. Enumerable.Range(0, phantom.Volumes).Select(phantom.Weighting)];
        List<Shell> shells = Shell.Of([.. volumes.Select(volume => volume.B)], Shell.DefaultB0Threshold);
        var protocol = new Protocol(phantom.Grid, volumes, shells, SliceAxis, PhaseAxis);
        var random = new SeededRandom(phantom.Seed, MotionStream);
        Vec3[] rotations = Walk(ref random, volumes.Length, double.DegreesToRadians(Degrees));
        Vec3[] shifts = Walk(ref random, volumes.Length, MillimetresPerDegree * Degrees);
        var movement = new Movement(protocol)
        {
            Shear = Eddy * new Matrix3(random.Direction(), random.Direction(), random.Direction()),
        };
        for (int volume = 0; volume < volumes.Length; volume++)
            movement.Head[volume] = new HeadPosition(rotations[volume], shifts[volume]).About(protocol.Centre);
        return movement;
    }

    /// <summary>The true dropouts. They lie in the middle half of the slices, which contain plenty of brain.</summary>
    public (int Volume, int Slice)[] DropoutsOf(DiffusionPhantom phantom)
    {
        int depth = phantom.Grid.Shape.Depth;
        var random = new SeededRandom(phantom.Seed, DropoutStream);
        return
        [
            .. (
                from volume in Enumerable.Range(0, phantom.Volumes)
                where phantom.Weighting(volume).B > 0
                from slice in Enumerable.Range(depth / 4, (depth + 1) / 2)
                select (Position: (volume, slice), Rank: random.Uniform())
            )
                .OrderBy(entry => entry.Rank)
                .Take(Dropouts)
                .Select(entry => entry.Position),
        ];
    }

    /// <summary>A random walk from the origin, scaled so that its farthest point is at the given distance.</summary>
    private static Vec3[] Walk(ref SeededRandom random, int steps, double farthest)
    {
        var walk = new Vec3[steps];
        for (int i = 1; i < steps; i++)
            walk[i] = walk[i - 1] + random.Normal() * random.Direction();
        double scale = farthest / walk.Max(position => position.Length);
        return Array.ConvertAll(walk, position => scale * position);
    }
}
