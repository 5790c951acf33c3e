using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Sections;
using DtiCluster.Storage;

namespace DtiCluster.Server.Viewer;

/// <summary>The description of an image. Page/picture.js has the same type.</summary>
/// <param name="Volumes">The number of selectable volumes. Three that are displayed as RGB count as one.</param>
/// <param name="Ranges">The display range of each channel.</param>
/// <param name="Palette">The RGB values, from 0 to 255, for each level of a single channel.</param>
/// <param name="Peaks">The cluster peaks of a statistical map; null for other images.</param>
internal sealed record ImageLayout(
    GridLayout Grid,
    int Volumes,
    double[][] Ranges,
    int[][] Palette,
    Peak[]? Peaks,
    string? Description,
    string? Units
);

/// <summary>
/// One volume of an image in memory, or three as RGB. A statistical map also has its p-values and a background.
/// </summary>
internal sealed class SavedImage
{
    private const int Colours = 3;

    private readonly Grid grid;
    private readonly Volume[] layers;

    public SavedImage(IStorage storage, ImageFiles files, int volume)
    {
        var image = Image.Open(storage, files.Path);
        grid = image.Grid;
        bool isColour = image.Volumes == Colours && files.IsColour;
        int volumes = isColour ? 1 : image.Volumes;
        if (volume < 0 || volume >= volumes)
            throw new FileNotFoundException($"This image has the volumes 0 to {volumes - 1}.");

        Volume values = isColour ? image.ReadAll() : Read(image, volume);
        Volume? p = OnGrid(storage, files.P);
        Volume? anatomy = files
            .Anatomy.Select(path => OnGrid(storage, path))
            .FirstOrDefault(found => found is not null);
        layers = p is null ? [values] : [values, p, anatomy ?? new(grid.Shape, 1)];

        double[][] ranges =
        [
            .. Enumerable.Range(0, values.Channels).Select(channel => Range(values, channel, whole: p is not null)),
        ];
        MapSidecar sidecar = MapSidecar.Beside(storage, files.Path);
        if (ranges.Length == 1 && p is null && sidecar.DisplayRange is { } declared)
            ranges = [declared];
        bool isSigned = ranges[0][0] < 0;
        if (p is not null)
        {
            double largest = Math.Max(-ranges[0][0], ranges[0][1]);
            ranges =
            [
                [isSigned ? -largest : 0, largest],
            ];
        }

        var palette =
            p is null ? Palettes.Grey
            : isSigned ? Palettes.ColdAndHeat
            : Palettes.Heat;
        Layout = new(
            GridLayout.Of(grid, ExtentOf(anatomy ?? values)),
            volumes,
            ranges,
            [.. palette.Select(int[] (colour) => [colour.Red, colour.Green, colour.Blue])],
            p is null ? null : Peak.Read(storage, files.Clusters),
            sidecar.Description,
            sidecar.Units
        );
    }

    public ImageLayout Layout { get; }

    /// <summary>
    /// Returns the channels of a slice, followed for a statistical map by its corrected p-values and background.
    /// </summary>
    public byte[]? Bytes(Plane plane, int index) => SectionBytes.Of(grid, plane, index, cut => layers.Select(cut.Take));

    /// <summary>
    /// Reads one volume. A raw scan may not fit in memory, so a series is loaded into scratch storage.
    /// </summary>
    private static Volume Read(Image image, int volume)
    {
        var one = new Volume(image.Grid.Shape, 1);
        using Samples samples = image.Load(new(0, one.Shape.Depth), toScratch: image.Volumes > 1);
        for (int z = 0; z < one.Shape.Depth; z++)
            samples.Read(volume, z, one[z][0]);
        return one;
    }

    /// <summary>
    /// Returns the 1st to 99th percentile, or the whole range, of the nonzero values, extended to include 0.
    /// </summary>
    private static double[] Range(Volume volume, int channel, bool whole)
    {
        List<float> values = [];
        for (int z = 0; z < volume.Shape.Depth; z++)
            values.AddRange(volume[z][channel]);
        values.RemoveAll(value => value == 0 || !float.IsFinite(value));
        if (values.Count == 0)
            return [0, 1];
        values.Sort();
        int outer = whole ? 0 : values.Count / 100;
        return [Math.Min(values[outer], 0), Math.Max(values[^(1 + outer)], 0)];
    }

    /// <summary>Returns the extent of the nonzero voxels, or the whole grid if there are none.</summary>
    private static Extent ExtentOf(Volume volume)
    {
        (int width, int height, int depth) = volume.Shape;
        var mask = new Slice(width, height, 1);
        Extent extent = default;
        for (int z = 0; z < depth; z++)
        {
            Masks.OfValues(volume[z], mask);
            extent += Extent.Of(mask, z);
        }

        var last = new Vec3(width - 1, height - 1, depth - 1);
        return extent.Voxels > 0 ? extent : new(1, last / 2, default, last);
    }

    private Volume? OnGrid(IStorage storage, string? path) =>
        path is not null && Image.Open(storage, path) is var image && image.Grid == grid ? Read(image, 0) : null;
}
