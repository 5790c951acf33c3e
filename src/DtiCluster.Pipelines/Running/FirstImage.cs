using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Running;

/// <summary>Describes a scan's tensors or map as they were fitted or read, whatever later steps do to them.</summary>
internal static class FirstImage
{
    private const double CubicMillimetresPerMillilitre = 1000;

    /// <summary>Fills the scan's first cells in cohort.tsv, and writes its mask.</summary>
    public static void Describe(StepContext context, ImageValue image)
    {
        (Tiles tiles, Findings findings) = (context.Tiles, context.Findings);
        double[] sums = tiles.Sum(image.Shape.Depth, z =>
            [Planes.Sum(image.Mask[z][0]), Planes.Sum(image.Values[z][0])]
        );
        long voxels = (long)sums[0];
        if (voxels == 0)
            throw new InputException(
                context.Setting.Scan.Image,
                "no voxel inside the mask holds usable values",
                "Check that the image and its mask are not empty."
            );

        var mask = new OutputImage(OutputName.Mask, "The voxels that were processed.", NiftiLayout.Mask);
        mask.Details["Type"] = image.BidsModel == BidsModel.Structure ? "ROI" : "Brain";
        mask.Details["Voxels"] = voxels;
        findings.Measure("voxels", voxels);
        findings.Measure("mask_ml", voxels * image.Grid.VoxelVolume / CubicMillimetresPerMillilitre);
        if (image is MapImage map)
            findings.Measure($"{map.Info.Name.ToLowerInvariant()}_mean", sums[1] / voxels);
        else
        {
            TensorCensus census = tiles.Reduce(
                image.Shape.Depth,
                z => TensorCensus.Of(image.Values[z], image.Mask[z]),
                (a, b) => a + b
            );
            findings.Measure("fa_mean", census.FaSum / voxels);
            findings.Measure("md_mean", census.MdSum / voxels);
            findings.Measure("negative_share", (double)census.Negative / voxels);
            mask.Details["VoxelsWithANegativeEigenvalue"] = census.Negative;
        }

        new StepOutput(context.Files, image, image.History, [OutputName.Mask]).Write(mask, image.Mask);
    }
}
