using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tensors;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Sections;
using DtiCluster.Storage;

namespace DtiCluster.Server.Viewer;

/// <summary>The description of a tensor field. Page/field.js has the same type.</summary>
/// <param name="Unit">The magnitude of a typical eigenvalue.</param>
internal sealed record FieldLayout(GridLayout Grid, double Unit, bool Diffusion);

/// <summary>
/// A tensor file in memory, in world axes. Each slice is sent with its eigensystems, so the page needs no linear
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
            GridLayout.Of(grid, extent),
            convention.StructureUnit ?? LogDomain.DiffusionUnit,
            convention.StructureUnit is null
        );
    }

    public FieldLayout Layout { get; }

    /// <summary>
    /// Returns planes of floats: the six components, then the maps in the order of <see cref="Measures"/>. Returns null
    /// if there is no such slice.
    /// </summary>
    public byte[]? Bytes(Plane plane, int index) => SectionBytes.Of(grid, plane, index, cut =>
        {
            var section = Section.OfNonZero(cut, cut.Take(tensors));
            return [section.Values, section.Maps(Measures).Values];
        });
}
