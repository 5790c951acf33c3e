using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>T1-like images with streaks whose direction is known.</summary>
internal sealed record TexturePhantom(Grid Grid)
{
    private const float WhiteMatterSignal = 100;
    private const float Contrast = 0.1f;
    private const int StreakSteps = 10;

    /// <summary>
    /// The default direction of <see cref="Straight"/>, which is not among the variance method's thirteen.
    /// </summary>
    public static Vec3 DefaultDirection => new Vec3(6, 3, 2).Unit;

    /// <summary>
    /// The standard deviation of the Rician noise, as a fraction of white matter's signal. That of the streaks is 0.1.
    /// </summary>
    public double Noise { get; init; } = 0.01;

    /// <summary>
    /// The seed, which affects only the noise, so that an image can be compared with its noise-free version.
    /// </summary>
    public int Seed { get; init; }

    /// <summary>An image whose streaks fill the grid and are constant along one direction in world axes.</summary>
    public Volume Straight(Vec3 direction)
    {
        var streaks = new Waves(seed: 1, 10 * Grid.SmallestEdge, direction.Unit);
        return Noisy(
            Painter.Paint(Grid, 1, (position, value) =>
                value[0] = WhiteMatterSignal * (1 + Contrast * (float)streaks.At(position))
            )
        );
    }

    /// <summary>The <see cref="BrainAnatomy"/>, its white matter streaked along the fibres.</summary>
    public Volume Brain()
    {
        Affine toVoxels = Grid.ToWorld.Inverse;
        Volume tissues = Painter.Paint(Grid, 5, (position, values) =>
        {
            Tissue tissue = BrainAnatomy.At(position);
            Vec3 step = (toVoxels.Linear * tissue.Direction).Unit;
            values[0] = (float)step.X;
            values[1] = (float)step.Y;
            values[2] = (float)step.Z;
            values[3] = (float)tissue.T1Signal;
            values[4] = (float)tissue.White;
        });
        return Noisy(Painter.Paint(Grid, 1, (position, value) =>
            {
                Vec3 voxel = toVoxels * position;
                float white = Nearest(tissues, voxel, 4);
                value[0] =
                    WhiteMatterSignal
                    * (Nearest(tissues, voxel, 3) + (white > 0 ? white * Contrast * Streak(tissues, voxel) : 0));
            }));
    }

    /// <summary>
    /// Cabral and Leedom's line integral convolution: a random pattern, summed along the fibre through the voxel.
    /// </summary>
    private static float Streak(Volume steps, Vec3 voxel)
    {
        double sum = Speckle(voxel);
        foreach (int sign in (ReadOnlySpan<int>)[-1, 1])
        {
            Vec3 position = voxel;
            Vec3 heading = sign * StepAt(steps, voxel);
            for (int i = 1; i < StreakSteps; i++)
            {
                position += heading;
                sum += (1 - (double)i / StreakSteps) * Speckle(position);
                Vec3 next = StepAt(steps, position);
                heading = Math.Abs(next.Dot(heading)) > 0.8 ? Math.Sign(next.Dot(heading)) * next : heading;
            }
        }

        // The divisor scales the standard deviation to about 1.
        return (float)(sum / 0.7);
    }

    /// <summary>Uniform random numbers on a lattice of two voxels, interpolated.</summary>
    private static double Speckle(Vec3 voxel)
    {
        Vec3 position = 0.5 * voxel;
        double sum = 0;
        for (int corner = 0; corner < 8; corner++)
        {
            Vec3 knot = new(
                Math.Floor(position.X) + (corner & 1),
                Math.Floor(position.Y) + (corner >> 1 & 1),
                Math.Floor(position.Z) + (corner >> 2)
            );
            double weight =
                (1 - Math.Abs(position.X - knot.X))
                * (1 - Math.Abs(position.Y - knot.Y))
                * (1 - Math.Abs(position.Z - knot.Z));
            sum += weight * (new SeededRandom(0, (long)(knot.X + 4096 * (knot.Y + 4096 * knot.Z))).Uniform() - 0.5);
        }

        return sum;
    }

    private static Vec3 StepAt(Volume steps, Vec3 voxel) =>
        new(Nearest(steps, voxel, 0), Nearest(steps, voxel, 1), Nearest(steps, voxel, 2));

    private static float Nearest(Volume volume, Vec3 voxel, int channel)
    {
        int Index(int axis) => Math.Clamp((int)(voxel[axis] + 0.5), 0, volume.Shape[axis] - 1);
        return volume[Index(0), Index(1), Index(2), channel];
    }

    private Volume Noisy(Volume image)
    {
        var random = new SeededRandom(Seed, stream: -1);
        for (int z = 0; Noise > 0 && z < image.Shape.Depth; z++)
        {
            foreach (ref float sample in image[z][0])
                sample = random.Rician(sample, (float)Noise * WhiteMatterSignal);
        }

        return image;
    }
}
