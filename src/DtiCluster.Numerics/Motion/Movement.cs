using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// The motion and eddy-current model of a scan. A point p of the head in its reference position moves to x = Head · p.
/// For the diffusion gradient q, eddy currents then shift its image along the phase-encoding axis by (Shear · q) · (x −
/// centre) + Offset · q.
/// </summary>
internal sealed class Movement(Protocol protocol)
{
    // The F statistic above which shifts are attributed to eddy currents. For F(3, 10), this is p = 0.002.
    private const double MinFStatistic = 10;

    // Outlier threshold, in multiples of the median change.
    private const double JumpThreshold = 4;

    public Protocol Protocol => protocol;

    public Affine[] Head { get; } = [.. protocol.Volumes.Select(_ => Affine.Identity)];

    public Matrix3 Shear { get; set; }

    /// <summary>The uniform eddy-current shift per unit gradient, in mm.</summary>
    public Vec3 Offset { get; set; }

    /// <summary>
    /// The phase-encoding direction as a unit vector in world axes, or zero if eddy currents are not modelled.
    /// </summary>
    public Vec3 Phase { get; } =
        protocol.PhaseAxis is { } axis ? protocol.Grid.ToWorld.Linear.Column(axis).Unit : default;

    public HeadPosition PositionOf(int volume) => HeadPosition.Of(Head[volume], protocol.Centre);

    /// <summary>Each volume's framewise displacement, which is NaN for the first volume and for unused ones.</summary>
    public double[] Displacements()
    {
        int[] used = protocol.Used;
        double[] displacements = Array.ConvertAll(Head, _ => double.NaN);
        foreach ((int earlier, int volume) in used.Zip(used.Skip(1)))
            displacements[volume] = PositionOf(volume).DisplacementFrom(PositionOf(earlier));
        return displacements;
    }

    /// <summary>The largest eddy-current shift of a point within 50 mm of the centre, in mm.</summary>
    public double EddyDisplacement(int volume) =>
        Math.Abs(Offset.Dot(protocol.Gradient(volume)))
        + HeadPosition.HeadRadius * (Shear * protocol.Gradient(volume)).Length;

    /// <summary>A volume's gradient direction, reoriented to the head's reference position.</summary>
    public Vec3 DirectionOf(int volume) => Head[volume].Linear.Transposed * protocol.Volumes[volume].Direction;

    /// <summary>The eddy-current distortion of a volume, in world coordinates.</summary>
    public Affine Distortion(int volume)
    {
        Vec3 gradient = Shear * protocol.Gradient(volume);
        double shift = Offset.Dot(protocol.Gradient(volume)) - gradient.Dot(protocol.Centre);
        return new(Matrix3.Identity + Matrix3.Outer(Phase, gradient), shift * Phase);
    }

    /// <summary>
    /// Maps the voxels of a grid in the reference position to the voxels of a grid on the acquired volume.
    /// </summary>
    public Affine ToVoxels(int volume, Grid rest, Grid acquired) =>
        acquired.ToWorld.Inverse * Distortion(volume) * Head[volume] * rest.ToWorld;

    public Affine ToVoxels(int volume) => ToVoxels(volume, protocol.Grid, protocol.Grid);

    /// <summary>Composes the given volumes' head transforms with a change, which is applied first.</summary>
    public void Move(IEnumerable<int> volumes, Affine change)
    {
        foreach (int volume in volumes)
            Head[volume] *= change;
    }

    /// <summary>Makes the head's position in the first volume the reference position.</summary>
    public void AnchorToFirst()
    {
        int[] used = protocol.Used;
        Move(used, Head[used[0]].Inverse);
        Head[used[0]] = Affine.Identity;
    }

    /// <summary>
    /// Separates the uniform eddy-current shift from head translation, which look the same in any one image. If the
    /// changes in position along the phase-encoding axis are clearly explained by the changes in gradient, the
    /// explained part is moved from the head's motion to <see cref="Offset"/>.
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

        // A sudden movement, as between runs, would dominate the regression.
        double median = changes.Select(c => Math.Abs(c.Shift)).Order().ElementAtOrDefault(changes.Length / 2);
        changes = Array.FindAll(changes, c => Math.Abs(c.Shift) <= JumpThreshold * median);
        Matrix3 squares = changes.Aggregate(default(Matrix3), (sum, c) => sum + Matrix3.Outer(c.Gradient, c.Gradient));
        Vec3 products = changes.Aggregate(default(Vec3), (sum, c) => sum + c.Shift * c.Gradient);
        Vec3 offset = squares.Inverse * products;
        double explained = offset.Dot(products);
        double left = changes.Sum(c => c.Shift * c.Shift) - explained;
        if (changes.Length <= 2 * 3 || !(explained / 3 > MinFStatistic * left / (changes.Length - 3)))
            return;

        // The shear also scales the head's translation. Dividing by that scale keeps the total transform unchanged.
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
