using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Motion;

/// <summary>Reads slice z of a volume. The slice must belong to this worker.</summary>
internal delegate void PlaneReader(int volume, int z, Span<float> plane);

/// <summary>The acquisition protocol of a series of volumes.</summary>
/// <param name="Volumes">The b-values in s/mm² and the directions in world axes, in order of acquisition.</param>
/// <param name="Shells">The shells. A volume that belongs to none is not corrected.</param>
/// <param name="SliceAxis">The voxel axis perpendicular to the acquired slices.</param>
/// <param name="PhaseAxis">The voxel axis along which eddy currents shift the image, or null to ignore them.</param>
internal sealed record Protocol(
    Grid Grid,
    (double B, Vec3 Direction)[] Volumes,
    IReadOnlyList<Shell> Shells,
    int SliceAxis,
    int? PhaseAxis
)
{
    public int Slices => Grid.Shape[SliceAxis];

    /// <summary>The volumes of all the shells, in order.</summary>
    public int[] Used => [.. Shells.SelectMany(shell => shell.Members).Order()];

    /// <summary>The centre of the grid in world coordinates, which is the centre of rotation.</summary>
    public Vec3 Centre => CentreOf(Grid);

    /// <summary>The volumes whose phase encoding is reversed, which reverses their eddy-current shifts too.</summary>
    public IReadOnlySet<int> Reversed { get; init; } = new HashSet<int>();

    public static Vec3 CentreOf(Grid grid) =>
        grid.ToWorld * (0.5 * new Vec3(grid.Shape.Width - 1, grid.Shape.Height - 1, grid.Shape.Depth - 1));

    /// <summary>The gradient that induces a volume's eddy currents. Its length is √(b / 1000).</summary>
    public Vec3 Gradient(int volume) =>
        (Reversed.Contains(volume) ? -1 : 1) * Math.Sqrt(Volumes[volume].B / 1000) * Volumes[volume].Direction;

    public Protocol Without(IReadOnlyCollection<int> volumes) =>
        this with
        {
            Shells =
            [
                .. Shells
                    .Select(shell => shell with { Members = [.. shell.Members.Except(volumes)] })
                    .Where(shell => shell.Members.Length > 0),
            ],
        };
}
