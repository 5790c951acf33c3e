using DtiCluster.Formats.Images;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Cohorts;

/// <summary>A step that sets voxel beside voxel needs them in the same places.</summary>
internal static class CommonGrid
{
    // In voxels: far more than headers round by, and far less than any real shift.
    private const double Tolerance = 0.05;

    public static void Check(StepCall call, IReadOnlyList<(string Source, Grid Grid)> scans)
    {
        if (scans is not [var (source, grid), ..])
            return;
        double Apart(Grid other) => AlignedImage.Distance(grid.Shape, grid.ToWorld, other.ToWorld);
        var others = scans.Where(scan => scan.Grid.Shape != grid.Shape || Apart(scan.Grid) > Tolerance * grid.SmallestEdge).ToList();
        if (others is not [var (name, unlike), ..])
            return;
        string how = unlike.Shape != grid.Shape
            ? $"{name} has {unlike.Shape} voxels, and {source} {grid.Shape}"
            : $"the voxels of {name} lie up to {Apart(unlike):0.##} mm from those of {source}";
        throw call.Refusal(
            $"it needs every scan on one grid, and {source} shares none with {Prose.List([.. others.Select(scan => scan.Source)])}: {how}",
            "Register the scans to one image, and first apply that: \"transform reference=template.nii.gz matrix={source}.txt\".");
    }
}
