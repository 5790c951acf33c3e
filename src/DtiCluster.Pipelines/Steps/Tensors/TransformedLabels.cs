using System.Numerics.Tensors;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors;

/// <summary>Resamples the atlas of <c>transform labels=</c> onto the field's grid.</summary>
internal static class TransformedLabels
{
    public static string Name(StepCall call) => OutputName.Other("dseg.nii.gz", call.Desc ?? "transformed");

    public static Image Open(ScanSetting setting, string path) =>
        Image.Open(setting.Storage, setting.Expand(path)) switch
        {
            { Volumes: 1 } image => image,
            var image => throw new InputException(
                image.Path,
                $"an atlas is one volume of labels, but this file has {image.Volumes}",
                "Give the image with a whole number for each region."
            ),
        };

    public static void Write(StepContext context, Image atlas, TensorTransform transform)
    {
        Tiles tiles = context.Tiles;
        Volume labels = tiles.Compute(() => Read(atlas));
        using Field moved = tiles.Map(transform.To.Shape, 1, (z, slice) =>
            LabelTransform.Apply(transform, labels, z, slice)
        );
        ImageValue scan = context.TakeImage(context.Call.Available.MainImage);
        if (tiles.Sum(moved.Shape.Depth, z => [Planes.Dot(moved[z][0], scan.Mask[z][0])])[0] == 0)
        {
            context.Findings.Warn(
                $"No region of {Path.GetFileName(atlas.Path)} overlaps the mask. "
                    + "The warp must map the atlas's space to the scan, as register's from-<space>_to-dwi does."
            );
        }

        context
            .OutputFor(scan)
            .Write(
                new OutputImage(
                    Name(context.Call),
                    $"The labels of {Path.GetFileName(atlas.Path)}, resampled by nearest neighbour."
                ),
                moved
            );
    }

    private static Volume Read(Image atlas)
    {
        Volume labels = atlas.ReadAll();
        for (int z = 0; z < labels.Shape.Depth; z++)
        {
            Span<float> plane = labels[z][0];
            foreach (ref float label in plane)
                label = float.IsNaN(label) ? 0 : label;
            if (!TensorPrimitives.IsIntegerAll<float>(plane))
                throw new InputException(
                    atlas.Path,
                    "not all of its values are whole numbers, so they are not labels",
                    "Give the atlas's labels, not its probabilities."
                );
        }

        return labels;
    }
}
