using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// Where each volume shows the head. A point p of the head at rest moved to x = Head · p. With the gradient q, eddy
/// currents then shifted its image along the phase axis by (Shear · q) · (x − centre) + Offset · q.
/// </summary>
internal sealed class Movement(Protocol protocol)
{
    // A shift that follows the gradient so closely is no chance: F(3, 10) is beyond this once in 500 times.
    private const double MinFStatistic = 10;

    // In medians of the changes.
    private const double JumpThreshold = 4;

    public Protocol Protocol => protocol;

    public Affine[] Head { get; } = [.. protocol.Volumes.Select(_ => Affine.Identity)];

    public Matrix3 Shear { get; set; }

    /// <summary>In mm.</summary>
    public Vec3 Offset { get; set; }

    /// <summary>A unit vector in the world, or zero if eddy currents are left out.</summary>
    public Vec3 Phase { get; } =
        protocol.PhaseAxis is { } axis ? protocol.Grid.ToWorld.Linear.Column(axis).Unit : default;

    public HeadPosition PositionOf(int volume) => HeadPosition.Of(Head[volume], protocol.Centre);

    /// <summary>Each volume's framewise displacement. NaN for the first, and for those that are left out.</summary>
    public double[] Displacements()
    {
        int[] used = protocol.Used;
        double[] displacements = Array.ConvertAll(Head, _ => double.NaN);
        foreach ((int earlier, int volume) in used.Zip(used.Skip(1)))
            displacements[volume] = PositionOf(volume).DisplacementFrom(PositionOf(earlier));
        return displacements;
    }

    /// <summary>The most that eddy currents shifted a point of Power's sphere, in mm.</summary>
    public double EddyDisplacement(int volume) =>
        Math.Abs(Offset.Dot(protocol.Gradient(volume)))
        + HeadPosition.HeadRadius * (Shear * protocol.Gradient(volume)).Length;

    /// <summary>The direction of a volume's gradient in the head at rest.</summary>
    public Vec3 DirectionOf(int volume) => Head[volume].Linear.Transposed * protocol.Volumes[volume].Direction;

    /// <summary>What eddy currents did to a volume, from world to world.</summary>
    public Affine Distortion(int volume)
    {
        Vec3 gradient = Shear * protocol.Gradient(volume);
        double shift = Offset.Dot(protocol.Gradient(volume)) - gradient.Dot(protocol.Centre);
        return new(Matrix3.Identity + Matrix3.Outer(Phase, gradient), shift * Phase);
    }

    /// <summary>From the voxels of a grid on the head at rest to the voxels of another on that volume.</summary>
    public Affine ToVoxels(int volume, Grid rest, Grid acquired) =>
        acquired.ToWorld.Inverse * Distortion(volume) * Head[volume] * rest.ToWorld;

    public Affine ToVoxels(int volume) => ToVoxels(volume, protocol.Grid, protocol.Grid);

    /// <summary>What was found at change · p in these volumes is from now on found at p.</summary>
    public void Move(IEnumerable<int> volumes, Affine change)
    {
        foreach (int volume in volumes)
            Head[volume] *= change;
    }

    /// <summary>Takes the head as at rest where the first volume has it.</summary>
    public void AnchorToFirst()
    {
        int[] used = protocol.Used;
        Move(used, Head[used[0]].Inverse);
        Head[used[0]] = Affine.Identity;
    }

    /// <summary>
    /// No image tells a shift by eddy currents from one of the head. If the changes along the phase axis, from each
    /// volume to the next, clearly follow those of the gradient, that part is taken out of the head's motion.
    /// </summary>
    public void SeparateOffset()
    {
        int[] used = protocol.Used;
        (Vec3 Gradient, double Shift)[] changes =
        [
            .. used.Zip(used.Skip(1), (a, b) =>
                (protocol.Gradient(b) - protocol.Gradient(a), Phase.Dot(PositionOf(b).Shift - PositionOf(a).Shift))
            ),
        ];

        // A jump of the head, as between runs, would outweigh all the rest.
        double median = changes.Select(c => Math.Abs(c.Shift)).Order().ElementAtOrDefault(changes.Length / 2);
        changes = Array.FindAll(changes, c => Math.Abs(c.Shift) <= JumpThreshold * median);
        Matrix3 squares = changes.Aggregate(default(Matrix3), (sum, c) => sum + Matrix3.Outer(c.Gradient, c.Gradient));
        Vec3 products = changes.Aggregate(default(Vec3), (sum, c) => sum + c.Shift * c.Gradient);
        Vec3 offset = squares.Inverse * products;
        double explained = offset.Dot(products);
        double left = changes.Sum(c => c.Shift * c.Shift) - explained;
        if (changes.Length <= 2 * 3 || !(explained / 3 > MinFStatistic * left / (changes.Length - 3)))
            return;

        // The shear acts on the head's shift too, which the volume's whole map must not feel.
        foreach (int volume in used)
        {
            Vec3 gradient = protocol.Gradient(volume);
            double shift = offset.Dot(gradient) / (1 + (Shear * gradient).Dot(Phase));
            Head[volume] = Head[volume] with { Offset = Head[volume].Offset - shift * Phase };
        }

        Offset += offset;
        AnchorToFirst();
    }
}
