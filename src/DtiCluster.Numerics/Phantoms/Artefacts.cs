using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>What spoils a phantom's scan beyond noise. The phantom's seed decides when and where.</summary>
/// <param name="Degrees">The head's largest turn. Its largest shift is half as many mm.</param>
/// <param name="Eddy">The typical shear and stretch along the second axis, at b = 1000.</param>
/// <param name="Dropouts">How many slices of weighted volumes lose most of their signal.</param>
/// <param name="Ringing">Whether the slices are cut off in k-space.</param>
internal readonly record struct Artefacts(double Degrees, double Eddy, int Dropouts, bool Ringing)
{
    /// <summary>What a slice that drops out keeps of its signal.</summary>
    public const float Kept = 1f / 3;

    private const int PhaseAxis = 1;
    private const int SliceAxis = 2;
    private const double MillimetresPerDegree = 0.5;

    // The streams of the noise are those from 0, and −1 is the individual's.
    private const int MotionStream = -2;
    private const int DropoutStream = -3;

    /// <summary>A random walk from volume 0, and eddy currents that follow the gradient.</summary>
    public Movement MovementOf(DiffusionPhantom phantom)
    {
        (double B, Vec3 Direction)[] volumes = [.. Enumerable.Range(0, phantom.Volumes).Select(phantom.Weighting)];
        List<Shell> shells = Shell.Of([.. volumes.Select(volume => volume.B)], Shell.UsualB0Threshold);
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

    /// <summary>They lie in the middle half of the slices, which is full of brain.</summary>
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

    /// <summary>It starts at 0, and goes just so far from there.</summary>
    private static Vec3[] Walk(ref SeededRandom random, int steps, double farthest)
    {
        var walk = new Vec3[steps];
        for (int i = 1; i < steps; i++)
            walk[i] = walk[i - 1] + random.Normal() * random.Direction();
        double scale = farthest / walk.Max(position => position.Length);
        return Array.ConvertAll(walk, position => scale * position);
    }
}
