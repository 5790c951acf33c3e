using System.Runtime.InteropServices;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tensors;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Sections;
using DtiCluster.Storage;

namespace DtiCluster.Server.Viewer;

/// <summary>Where a field's voxels lie. Page/field.js has the same types.</summary>
/// <param name="ToWorld">A 4×4 matrix, column after column.</param>
/// <param name="Centre">The mask's, as a voxel index.</param>
/// <param name="Unit">The size of a typical eigenvalue.</param>
internal sealed record FieldLayout(
    int[] Shape,
    double[] ToWorld,
    double[] Centre,
    double Unit,
    bool Diffusion,
    Dictionary<string, PlaneLayout> Planes
);

/// <param name="Axis">The voxel axis that crosses the plane.</param>
/// <param name="ToVoxel">Takes (column, row, 0) to a voxel of slice 0.</param>
/// <param name="Letters">For the left, right and top.</param>
internal sealed record PlaneLayout(
    int Axis,
    int Columns,
    int Rows,
    double[] Cell,
    double[] ToVoxel,
    Window Window,
    string Letters
);

/// <summary>
/// A tensor file in memory, in world axes. The page gets it a slice at a time with the eigensystems, and so does no
/// algebra.
/// </summary>
internal sealed class SavedField
{
    private static readonly Measure[] Measures =
    [
        Measure.L1,
        Measure.L2,
        Measure.L3,
        Measure.V1,
        Measure.V2,
        Measure.V3,
        Measure.Fa,
        Measure.Md,
    ];

    private readonly Grid grid;
    private readonly Volume tensors;

    public SavedField(IStorage storage, string path)
    {
        var input = ScanInput.Open(storage, new Scan { Source = "", Image = path }, new());
        TensorConvention convention = input.ReadConvention();
        grid = input.Image.Grid;
        Volume stored = input.Image.ReadAll();
        tensors = new(grid.Shape, 6);
        var mask = new Slice(grid.Shape.Width, grid.Shape.Height, 1);
        Extent extent = default;
        for (int z = 0; z < grid.Shape.Depth; z++)
        {
            Masks.OfValues(stored[z], mask);
            Planes.Mix(stored[z], mask, convention.ToWorld, tensors[z]);
            extent += Extent.Of(mask, z);
        }

        Layout = new(
            [grid.Shape.Width, grid.Shape.Height, grid.Shape.Depth],
            Numbers(grid.ToWorld),
            Numbers(extent.Centre),
            convention.StructureUnit ?? LogDomain.DiffusionUnit,
            convention.StructureUnit is null,
            Cut.ThreePlanes(grid, default, extent)
                .ToDictionary(cut => cut.Plane.ToString().ToLowerInvariant(), LayoutOf)
        );
    }

    public FieldLayout Layout { get; }

    /// <summary>
    /// Planes of floats: the six components, then the maps in the order of <see cref="Measures"/>. Null if there is no
    /// such slice.
    /// </summary>
    public byte[]? SectionBytes(Plane plane, int index)
    {
        if (index < 0 || index >= grid.Shape[ScreenAxes.Of(grid, plane).SliceAxis])
            return null;
        var cut = new Cut(grid, plane, index);
        var section = Section.OfNonZero(cut, cut.Take(tensors));
        using var bytes = new MemoryStream();
        foreach (Slice slice in new[] { section.Values, section.Maps(Measures).Values })
        {
            for (int channel = 0; channel < slice.Channels; channel++)
                bytes.Write(MemoryMarshal.AsBytes(slice[channel]));
        }

        return bytes.ToArray();
    }

    private static PlaneLayout LayoutOf(Cut cut) =>
        new(
            ScreenAxes.Of(cut.Grid, cut.Plane).SliceAxis,
            cut.Columns,
            cut.Rows,
            Numbers(cut.Cell),
            Numbers(cut.ToVoxel),
            cut.Window,
            ScreenAxes.Letters(cut.Plane)
        );

    private static double[] Numbers(Vec3 v) => [v.X, v.Y, v.Z];

    private static double[] Numbers(Affine a) =>
        [.. Numbers(a.Linear.X), 0, .. Numbers(a.Linear.Y), 0, .. Numbers(a.Linear.Z), 0, .. Numbers(a.Offset), 1];
}
