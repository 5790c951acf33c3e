using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Denoising;

/// <summary>
/// The positions of the patches: cubes of the window's size, half a window apart, that cover the grid. The outermost
/// may extend beyond it. A layer is the patches at one z, and a row is a layer's patches at one y.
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

    /// <summary>
    /// The lattice with the smallest odd window, from 5, whose patches have more voxels than there are volumes.
    /// </summary>
    public static PatchLattice For(Shape shape, int volumes)
    {
        var lattice = new PatchLattice(shape, DefaultWindow);
        while (lattice.PatchVoxels <= volumes && lattice.PatchVoxels < shape.Voxels)
            lattice = new(shape, lattice.Window + 2);
        return lattice;
    }
}

/// <summary>The patches along one axis of the given length.</summary>
internal readonly struct PatchAxis(int length, int window)
{
    public int Edge => Math.Min(window, length);

    /// <summary>The stride, which is at least half the edge, so that a patch overlaps only its neighbours.</summary>
    public int Step => (Edge + 1) / 2;

    public int Count => (length - Edge + Step - 1) / Step + 1;

    /// <summary>A patch's first index, which is negative if the patch extends beyond the grid.</summary>
    public int Start(int patch) => patch * Step - ((Count - 1) * Step + Edge - length) / 2;

    /// <summary>The indices of a patch that lie within the grid.</summary>
    public SliceRange Within(int patch) => new(Math.Max(Start(patch), 0), Math.Min(Start(patch) + Edge, length));
}
