using DtiCluster.Formats.Images;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Maps;

/// <summary>Reads the map that <c>import</c> brings in.</summary>
internal static class ImportedMap
{
    /// <summary>The fraction of the scan's mask that a map may lack without a warning.</summary>
    private const double MaxMissingFraction = 0.05;

    /// <summary>The fraction of the scan's mask in which a map may be zero without a warning.</summary>
    private const double MaxZeroFraction = 0.25;

    public static Footprint Plan(StepPlan plan, string path)
    {
        Image image = Open(plan.Setting, path);
        plan.DependsOn(image.Files);
        image.Warnings.ToList().ForEach(plan.Warn);

        // Each member holds the file whole: as it is stored, as floats, reordered, and its mask.
        const int Copies = 4;
        return new(plan.Bytes.Of(2), new Bytes(image.Grid.Shape).Of(Copies));
    }

    /// <summary>The input's own image. Its finite, non-zero voxels within the user's mask are the mask.</summary>
    public static MapImage FromInput(StepContext context, MapInfo info)
    {
        Image image = context.Setting.Reader.Input.Image;
        Samples samples = ImageTiles.Load(context.Tiles, image);
        Field? given = context.Find(Kinds.Mask);
        Field mask = context.Tiles.NewField(image.Grid.Shape, 1);
        Field values = context.Tiles.Map(image.Grid.Shape, 1, (z, slice) =>
        {
            samples.Read(0, z, slice[0]);
            Masks.OfValues(slice, mask.Allocate(z));
            Masks.Clear(mask[z], (given ?? mask)[z]);
            Masks.Clear(slice, mask[z]);
        });
        return new(image.Grid, values, mask, info) { Protocol = ScanProtocol.Of(image.Grid) };
    }

    /// <summary>A file's image on the scan's grid. Zero can be a true value, so the mask is the scan's, where the image is finite.</summary>
    public static MapImage FromFile(StepContext context, ImageValue scan, string path, MapInfo info)
    {
        Tiles tiles = context.Tiles;
        Image image = Open(context.Setting, path);
        bool isAligned = AlignedImage.IsOn(image, scan.Grid);
        Volume stored = tiles.Compute(() => isAligned ? AlignedImage.Read(image, scan.Grid, "map") : image.ReadAll());
        Volume finite = tiles.Compute(() => FiniteVoxels(stored));
        var resampling = new TensorTransform(isAligned ? scan.Grid : image.Grid, scan.Grid);

        Field mask = tiles.NewField(scan.Shape, 1);
        Field values = tiles.Map(scan.Shape, 1, (z, slice) =>
        {
            if (isAligned)
            {
                stored[z][0].CopyTo(slice[0]);
                finite[z][0].CopyTo(mask.Allocate(z)[0]);
            }
            else
                resampling.Apply(stored, finite, z, slice, mask.Allocate(z));
            Masks.Clear(mask[z], scan.Mask[z]);
            Masks.Clear(slice, mask[z]);
        });

        var map = new MapImage(scan.Grid, values, mask, info) { Protocol = scan.Protocol };
        CheckCoverage(context, image, scan, map);
        return map;
    }

    private static Image Open(ScanSetting setting, string path) =>
        Image.Open(setting.Storage, setting.Expand(path)) switch
        {
            { Volumes: 1, Header.Content: not (Content.Colours or Content.ComplexNumbers) } image => image,
            var image => throw new InputException(
                image.Path,
                "a map is one volume of real numbers, and this image is not",
                "Write each parameter to a 3D file of its own, and import each."
            ),
        };

    private static Volume FiniteVoxels(Volume values)
    {
        var mask = new Volume(values.Shape, 1);
        for (int z = 0; z < values.Shape.Depth; z++)
        {
            Span<float> plane = values[z][0];
            Span<float> inside = mask[z][0];
            for (int voxel = 0; voxel < plane.Length; voxel++)
                inside[voxel] = float.IsFinite(plane[voxel]) ? 1 : 0;
        }

        return mask;
    }

    /// <summary>A map from another space or another subject shows itself by leaving much of the brain empty.</summary>
    private static void CheckCoverage(StepContext context, Image image, ImageValue scan, MapImage map)
    {
        const string Fix = "Check that it belongs to this scan, and lies in the scan's own space.";
        double[] counts = context.Tiles.Sum(map.Shape.Depth, z =>
            [
                Planes.Sum(scan.Mask[z][0]),
                Planes.Sum(map.Mask[z][0]),
                map.Shape.SliceVoxels - map.Values[z][0].Count(0f),
            ]
        );
        (double brain, double present, double nonZero) = (counts[0], counts[1], counts[2]);
        if (present == 0)
            throw new InputException(image.Path, "it has no value inside the scan's mask", Fix);

        string name = Path.GetFileName(image.Path);
        if (1 - present / brain is > MaxMissingFraction and var missing)
            context.Findings.Warn($"{name} has no value in {100 * missing:0}% of the scan's mask. {Fix}");
        if ((present - nonZero) / brain is > MaxZeroFraction and var zero)
            context.Findings.Warn(
                $"{name} is 0 in {100 * zero:0}% of the scan's mask, and those zeros count as values. {Fix} NaN marks a missing voxel."
            );
    }
}
