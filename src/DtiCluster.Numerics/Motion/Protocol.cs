using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Motion;

/// <summary>Gives slice z, one of those that are here, of a volume.</summary>
internal delegate void PlaneReader(int volume, int z, Span<float> plane);

/// <summary>How a series of volumes was acquired.</summary>
/// <param name="Volumes">In the order of time: b in s/mm², and a direction in world axes.</param>
/// <param name="Shells">A volume that is in none is left as it is.</param>
/// <param name="SliceAxis">The voxel axis across the acquired slices.</param>
/// <param name="PhaseAxis">The voxel axis along which eddy currents shift the image. Null to leave them out.</param>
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

    /// <summary>The middle of the grid, in the world. Rotations are about this point.</summary>
    public Vec3 Centre =>
        Grid.ToWorld * (0.5 * new Vec3(Grid.Shape.Width - 1, Grid.Shape.Height - 1, Grid.Shape.Depth - 1));

    /// <summary>The gradient that drove a volume's eddy currents. It grows as √b, and is 1 at b = 1000.</summary>
    public Vec3 Gradient(int volume) => Math.Sqrt(Volumes[volume].B / 1000) * Volumes[volume].Direction;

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
