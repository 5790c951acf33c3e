using DtiCluster.Formats.Images;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>Checks that all scans are on one grid, as voxelwise cohort steps require.</summary>
internal static class CommonGrid
{
    public static void Check(StepCall call, IReadOnlyList<(string Source, Grid Grid)> scans)
    {
        List<(string Source, Grid Grid)> Unlike(Grid grid) =>
            [
                .. scans.Where(scan =>
                    scan.Grid.Shape != grid.Shape
                    || Distance(grid, scan.Grid) > AlignedImage.Tolerance * grid.SmallestEdge
                ),
            ];
        if (scans.Count == 0 || Unlike(scans[0].Grid) is not [var second, ..] differing)
            return;

        // The first scan may itself be the outlier, so use whichever of two grids more scans share.
        (string source, Grid usual) = Unlike(second.Grid).Count < differing.Count ? second : scans[0];
        List<(string Source, Grid Grid)> others = Unlike(usual);
        (string name, Grid unlike) = others[0];
        string how =
            unlike.Shape != usual.Shape
                ? $"{name} has {unlike.Shape} voxels, and {source} {usual.Shape}"
                : $"the voxels of {name} lie up to {Distance(usual, unlike):0.##} mm from those of {source}";
        throw call.Refusal(
            $"it needs every scan on one grid, and {source} is on a different grid from {Prose.List([.. others.Select(scan => scan.Source)])}: {how}",
            "Register the scans to one image, and apply that first: \"transform reference=template.nii.gz matrix={source}.txt\". "
                + "Scans that are already registered and only stored differently need no matrix."
        );
    }

    private static double Distance(Grid one, Grid other) => one.Shape.Distance(one.ToWorld, other.ToWorld);
}
