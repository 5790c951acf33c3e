using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Rendering.Sections;

/// <summary>
/// One plane of a grid's voxels, arranged in columns and rows as it is displayed. Positions are in mm from the top left
/// corner. Every picture and the viewer use this class, so it alone determines the left–right convention.
/// </summary>
internal sealed record Cut
{
    // The margin around the mask, as a fraction of its bounding box's diagonal. It shows what the mask has excluded.
    private const double Margin = 0.04;

    private readonly Affine toCell;

    /// <param name="index">
    /// The slice index along the voxel axis perpendicular to the plane, in the file's order.
    /// </param>
    public Cut(Grid grid, Plane plane, int index)
    {
        (Vec3 right, Vec3 down, Vec3 nearer) = ScreenAxes.Of(grid, plane);
        Grid = grid;
        Plane = plane;
        Index = index;
        var size = new Vec3(grid.Shape.Width, grid.Shape.Height, grid.Shape.Depth);
        Columns = (int)Math.Abs(right.Dot(size));
        Rows = (int)Math.Abs(down.Dot(size));
        Cell = new(
            Math.Abs(right.Dot(grid.Spacing)),
            Math.Abs(down.Dot(grid.Spacing)),
            Math.Abs(nearer.Dot(grid.Spacing))
        );

        // An axis that runs opposite to the screen axis starts from its last voxel.
        static Vec3 From(Vec3 axis, int count) => axis.X + axis.Y + axis.Z < 0 ? (1 - count) * axis : default;
        ToVoxel = new(
            new(right, down, nearer),
            From(right, Columns) + From(down, Rows) + index * (nearer.X + nearer.Y + nearer.Z) * nearer
        );
        toCell = (grid.ToWorld * ToVoxel).Inverse;
        ToScreen = (grid.VoxelFrame * ToVoxel.Linear).Transposed;
        Window = new(0, 0, Columns * Cell.X, Rows * Cell.Y);
    }

    public Grid Grid { get; }

    public Plane Plane { get; }

    public int Index { get; }

    public int Columns { get; }

    public int Rows { get; }

    /// <summary>A voxel's width, height and thickness, in mm.</summary>
    public Vec3 Cell { get; }

    /// <summary>The map from (column, row, 0) to the voxel index.</summary>
    public Affine ToVoxel { get; }

    /// <summary>
    /// The matrix that converts a direction from world axes to screen axes: right, down, and towards the viewer.
    /// </summary>
    public Matrix3 ToScreen { get; }

    /// <summary>The part that a picture shows.</summary>
    public Window Window { get; init; }

    /// <summary>The world coordinate of the plane, such as "z = 12", or null if the plane is oblique.</summary>
    public string? Coordinate
    {
        get
        {
            (char name, int axis) = Plane switch
            {
                Plane.Sagittal => ('x', 0),
                Plane.Coronal => ('y', 1),
                _ => ('z', 2),
            };
            Affine toWorld = Grid.ToWorld * ToVoxel;
            double drift = Math.Abs(toWorld.Linear.X[axis]) * Columns + Math.Abs(toWorld.Linear.Y[axis]) * Rows;
            return drift < Cell.Z / 2 ? $"{name} = {Math.Round(toWorld.Offset[axis], 1) + 0.0:0.#;−0.#}" : null;
        }
    }

    /// <summary>The cut through a point of the grid, with its window around the mask.</summary>
    public static Cut Through(Grid grid, Plane plane, Vec3 voxel, Extent mask)
    {
        // Rounding along the anatomical direction breaks ties between two slices the same way in any storage order.
        ScreenAxes axes = ScreenAxes.Of(grid, plane);
        var cut = new Cut(grid, plane, (int)Math.Abs(Math.Floor(axes.Nearer.Dot(voxel) + 0.5)));
        Vec3 a = cut.Project(grid.ToWorld * mask.Least);
        Vec3 b = cut.Project(grid.ToWorld * mask.Most);
        var box = new Window(Math.Min(a.X, b.X), Math.Min(a.Y, b.Y), Math.Max(a.X, b.X), Math.Max(a.Y, b.Y));
        return cut with { Window = box.Widened(Math.Max(cut.Cell.X, cut.Cell.Y) / 2 + Margin * (a - b).Length) };
    }

    public static Cut[] ThreePlanes(Grid grid, Vec3 voxel, Extent mask) =>
        [
            Through(grid, Plane.Axial, voxel, mask),
            Through(grid, Plane.Coronal, voxel, mask),
            Through(grid, Plane.Sagittal, voxel, mask),
        ];

    /// <summary>Projects a world point to its position in the cut and its distance in front of it.</summary>
    public Vec3 Project(Vec3 world)
    {
        Vec3 cell = toCell * world;
        return new((cell.X + 0.5) * Cell.X, (cell.Y + 0.5) * Cell.Y, cell.Z * Cell.Z);
    }

    /// <summary>Whether any of this cut lies in the grid's slice z.</summary>
    public bool Touches(int z) => ToVoxel.Linear.Z.Z == 0 || z == Index;

    /// <summary>
    /// Extracts the part of this cut that lies in the grid's slice z: a row, a column, everything or nothing.
    /// </summary>
    public float[] Piece(int z, Slice slice)
    {
        (int[] cells, int[] voxels) = Match(z);
        float[] piece = new float[cells.Length * slice.Channels];
        for (int channel = 0, next = 0; channel < slice.Channels; channel++)
        {
            ReadOnlySpan<float> plane = slice[channel];
            foreach (int voxel in voxels)
                piece[next++] = plane[voxel];
        }

        return piece;
    }

    /// <summary>Assembles the cut from the pieces of all the grid's slices.</summary>
    public Slice Join(float[][] pieces)
    {
        var joined = new Slice(Columns, Rows, pieces.Sum(piece => piece.Length) / (Columns * Rows));
        for (int z = 0; z < pieces.Length; z++)
        {
            int[] cells = Match(z).Cells;
            for (int channel = 0, next = 0; channel < joined.Channels; channel++)
            {
                Span<float> plane = joined[channel];
                foreach (int cell in cells)
                    plane[cell] = pieces[z][next++];
            }
        }

        return joined;
    }

    public Slice Take(IVolume volume) =>
        Join([.. Enumerable.Range(0, volume.Shape.Depth).Select(z => Piece(z, volume[z]))]);

    /// <summary>The cells that lie in slice z, and the index of each in that slice.</summary>
    private (int[] Cells, int[] Voxels) Match(int z)
    {
        Vec3 right = ToVoxel.Linear.X;
        Vec3 down = ToVoxel.Linear.Y;
        Vec3 corner = ToVoxel.Offset;
        int line = (int)Math.Abs(z - corner.Z);
        (int firstColumn, int columns) = right.Z != 0 ? (line, 1) : (0, Touches(z) ? Columns : 0);
        (int firstRow, int rows) = down.Z != 0 ? (line, 1) : (0, Rows);
        int InSlice(Vec3 voxel) => (int)voxel.X + (int)voxel.Y * Grid.Shape.Width;
        int start = InSlice(corner);
        int perColumn = InSlice(right);
        int perRow = InSlice(down);

        int[] cells = new int[columns * rows];
        int[] voxels = new int[cells.Length];
        for (int i = 0; i < cells.Length; i++)
        {
            int column = firstColumn + i % columns;
            int row = firstRow + i / columns;
            cells[i] = row * Columns + column;
            voxels[i] = start + column * perColumn + row * perRow;
        }

        return (cells, voxels);
    }
}
