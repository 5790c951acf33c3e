using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Denoising;

/// <summary>
/// Where the patches lie: cubes of the window's edge, half a window apart, that together cover the grid. The outermost
/// may hang over its faces. A layer is the patches of one z, and a row those of one y in it.
/// </summary>
internal sealed class PatchLattice(Shape shape, int window)
{
    private const int DefaultWindow = 5;

    public Shape Shape => shape;

    public int Window => window;

    public PatchAxis X { get; } = new(shape.Width, window);

    public PatchAxis Y { get; } = new(shape.Height, window);

    public PatchAxis Z { get; } = new(shape.Depth, window);

    public int PatchVoxels => X.Edge * Y.Edge * Z.Edge;

    /// <summary>With the smallest odd window from 5 on whose patches have more voxels than there are volumes.</summary>
    public static PatchLattice For(Shape shape, int volumes)
    {
        var lattice = new PatchLattice(shape, DefaultWindow);
        while (lattice.PatchVoxels <= volumes && lattice.PatchVoxels < shape.Voxels)
            lattice = new(shape, lattice.Window + 2);
        return lattice;
    }
}

/// <summary>The patches along one axis of so many voxels.</summary>
internal readonly struct PatchAxis(int length, int window)
{
    public int Edge => Math.Min(window, length);

    /// <summary>At least half the edge, so a patch overlaps only its neighbours.</summary>
    public int Step => (Edge + 1) / 2;

    public int Count => (length - Edge + Step - 1) / Step + 1;

    /// <summary>Below 0 for a patch that hangs over.</summary>
    public int Start(int patch) => patch * Step - ((Count - 1) * Step + Edge - length) / 2;

    /// <summary>The voxels of the grid that it holds.</summary>
    public SliceRange Within(int patch) => new(Math.Max(Start(patch), 0), Math.Min(Start(patch) + Edge, length));
}
