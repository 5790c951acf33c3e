using DtiCluster.Formats.Images;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>A step that sets voxel beside voxel needs them in the same places.</summary>
internal static class CommonGrid
{
    public static void Check(StepCall call, IReadOnlyList<(string Source, Grid Grid)> scans)
    {
        List<(string Source, Grid Grid)> Unlike(Grid grid) =>
            [
                .. scans.Where(scan =>
                    scan.Grid.Shape != grid.Shape || Apart(grid, scan.Grid) > AlignedImage.Tolerance * grid.SmallestEdge
                ),
            ];
        if (scans.Count == 0 || Unlike(scans[0].Grid) is not [var second, ..] strangers)
            return;

        // The first scan may be the odd one.
        (string source, Grid usual) = Unlike(second.Grid).Count < strangers.Count ? second : scans[0];
        List<(string Source, Grid Grid)> others = Unlike(usual);
        (string name, Grid unlike) = others[0];
        string how =
            unlike.Shape != usual.Shape
                ? $"{name} has {unlike.Shape} voxels, and {source} {usual.Shape}"
                : $"the voxels of {name} lie up to {Apart(usual, unlike):0.##} mm from those of {source}";
        throw call.Refusal(
            $"it needs every scan on one grid, and {source} shares none with {Prose.List([.. others.Select(scan => scan.Source)])}: {how}",
            "Register the scans to one image, and first apply that: \"transform reference=template.nii.gz matrix={source}.txt\". "
                + "Scans that are registered already, and only stored differently, need no matrix."
        );
    }

    private static double Apart(Grid one, Grid other) => one.Shape.Distance(one.ToWorld, other.ToWorld);
}
