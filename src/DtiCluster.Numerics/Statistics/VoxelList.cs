using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// The voxels of a mask, numbered slice after slice. A map over them is a plain array, with no background to skip.
/// </summary>
internal sealed class VoxelList
{
    private readonly int[][] slices;
    private readonly int[] starts;
    private readonly int[] cells;

    /// <param name="slices">For each slice, its voxels' indices in ascending order.</param>
    public VoxelList(Shape shape, int[][] slices)
    {
        Shape = shape;
        this.slices = slices;
        starts = new int[slices.Length + 1];
        for (int z = 0; z < slices.Length; z++)
            starts[z + 1] = starts[z] + slices[z].Length;

        RowStep = shape.Width + 1;
        SliceStep = RowStep * (shape.Height + 1);
        cells = new int[Count];
        for (int z = 0; z < slices.Length; z++)
        {
            foreach ((int i, int index) in slices[z].Index())
                cells[starts[z] + i] = (z + 1) * SliceStep + index / shape.Width * RowStep + index % shape.Width;
        }
    }

    public Shape Shape { get; }

    public int Count => starts[^1];

    /// <summary>Each voxel's index in a grid with an empty border, in which all have six neighbours. They ascend.</summary>
    public ReadOnlySpan<int> Cells => cells;

    public int CellCount => SliceStep * (Shape.Depth + 2);

    /// <summary>The offsets from a cell to those that share a face with it.</summary>
    public int[] NeighbourSteps => [-1, 1, -RowStep, RowStep, -SliceStep, SliceStep];

    public int RowStep { get; }

    public int SliceStep { get; }

    /// <summary>The index of the first voxel of slice z.</summary>
    public int StartOf(int z) => starts[z];

    /// <summary>The indices of the voxels within slice z.</summary>
    public ReadOnlySpan<int> IndicesOf(int z) => slices[z];

    /// <summary>The voxel's x, y and z.</summary>
    public Vec3 PositionOf(int voxel) =>
        new(cells[voxel] % RowStep, cells[voxel] % SliceStep / RowStep, cells[voxel] / SliceStep - 1);

    /// <param name="chosen">The voxels' numbers, in ascending order.</param>
    public VoxelList Only(int[] chosen)
    {
        ILookup<int, int> bySlice = chosen.ToLookup(voxel => (int)PositionOf(voxel).Z);
        return new(
            Shape,
            [.. slices.Select((slice, z) => bySlice[z].Select(voxel => slice[voxel - starts[z]]).ToArray())]
        );
    }

    /// <summary>Puts slice z of a map in its plane, and leaves the background as it is.</summary>
    public void Scatter(ReadOnlySpan<float> map, int z, Span<float> plane)
    {
        for (int i = 0; i < slices[z].Length; i++)
            plane[slices[z][i]] = map[starts[z] + i];
    }
}
