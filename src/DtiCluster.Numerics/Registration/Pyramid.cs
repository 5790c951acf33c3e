using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// One resolution of an image's <see cref="Features"/>, on an isotropic grid along the world axes. Every worker holds
/// all of it.
/// </summary>
internal sealed record Level(Grid Grid, Interleaved Features, int Channels)
{
    public double Spacing => Grid.ToWorld.Linear.X.X;
}

/// <summary>
/// An image's features at two or three resolutions, coarsest first. The resolutions scale with brain size, so a mouse
/// brain has as many voxels as an adult's, and a scan at 1 mm as many as one at 1.75 mm.
/// </summary>
internal sealed record Pyramid(BrainExtent Extent, IReadOnlyList<Level> Levels)
{
    private const int Margin = 2;

    /// <summary>
    /// A level is omitted if its spacing is smaller than this fraction of the image's smallest voxel edge.
    /// </summary>
    private const double MinRelativeSpacing = 0.55;

    /// <summary>
    /// The full width at half maximum of the blur for the finest level, in voxels of that level. Other levels use 1.
    /// </summary>
    private const double FinestBlur = 0.5;

    private static readonly double[] VoxelsPerRadius = [7, 15, 32];

    /// <summary>
    /// The limit on the finest level's resolution, which otherwise follows that of an image with small voxels.
    /// </summary>
    private const double MaxVoxelsPerRadius = 42;

    /// <summary>An upper bound on the shape of any brain's finest level.</summary>
    public static Shape LargestLevel => Enclosing(MaxVoxelsPerRadius);

    /// <summary>The requested level, or the finest one if there are fewer levels.</summary>
    public Level this[int level] => Levels[Math.Min(level, Levels.Count - 1)];

    /// <summary>An upper bound on the shape of the finest level for an image of the given shape.</summary>
    public static Shape LargestLevelOf(Shape image) => Enclosing(MaxVoxelsPerRadiusFor(image));

    /// <summary>Builds the pyramid. Its levels are freed with the scope.</summary>
    /// <returns>The pyramid, or null if the mask is empty.</returns>
    /// <param name="ignored">Voxels that must not drive the registration. They count as lying outside the field of view.</param>
    public static Pyramid? Of<TField>(
        FieldScope<TField> scope,
        Grid grid,
        TField values,
        TField mask,
        int channels,
        TField? ignored = null
    )
        where TField : class, IVolume
    {
        ITiles<TField> tiles = scope.Tiles;
        if (BrainExtent.Of(tiles, grid, mask) is not { } extent)
            return null;

        int count = extent.Radius / VoxelsPerRadius[^1] < MinRelativeSpacing * grid.SmallestEdge ? 2 : 3;
        double[] voxelsPerRadius = [.. VoxelsPerRadius];
        voxelsPerRadius[^1] = Math.Clamp(
            extent.Radius / grid.SmallestEdge,
            VoxelsPerRadius[^1],
            MaxVoxelsPerRadiusFor(grid.Shape)
        );
        var levels = new Level[count];
        TField features = Features.Of(tiles, values, mask, channels);
        if (ignored is not null)
            tiles.ForEach(grid.Shape.Depth, z => Masks.ClearInside(features[z], ignored[z]));
        for (int level = count - 1; level >= 0; level--)
        {
            Grid levelGrid = extent.Enclosing(extent.Radius / voxelsPerRadius[level], Margin);
            features = Reduce(tiles, features, grid, levelGrid, endsWithGrid: level == count - 1);
            levels[level] = new(levelGrid, Interleaved.Of(scope, features), channels);
            grid = levelGrid;
        }

        tiles.Free(features);
        return new(extent, levels);
    }

    /// <summary>
    /// Bounds the resolution for an image: a brain's radius spans at most half of the image's longest axis.
    /// </summary>
    private static double MaxVoxelsPerRadiusFor(Shape image) =>
        Math.Clamp(
            Math.Max(image.Width, Math.Max(image.Height, image.Depth)) / 2.0,
            VoxelsPerRadius[^1],
            MaxVoxelsPerRadius
        );

    private static Shape Enclosing(double voxelsPerRadius)
    {
        int side = (int)Math.Ceiling(2 * BrainExtent.MaxRadii * voxelsPerRadius) + 2 + 2 * Margin;
        return new(side, side, side);
    }

    /// <summary>Smooths the features, resamples them onto the coarser grid, and frees the originals.</summary>
    /// <param name="endsWithGrid">
    /// Whether the old grid is the scan's field of view, so that values beyond it are unknown.
    /// </param>
    private static TField Reduce<TField>(ITiles<TField> tiles, TField features, Grid from, Grid to, bool endsWithGrid)
        where TField : class, IVolume
    {
        using var scope = new FieldScope<TField>(tiles);
        int channels = features.Channels;
        SeparableFilter filter = SeparableFilter.Gaussian((endsWithGrid ? FinestBlur : 1) * to.SmallestEdge, from);
        TField near = tiles.ExchangeHalos(features, filter.Reach);
        var everywhere = new Everywhere(from.Shape);
        TField packed = scope.Map(Interleaved.PackedShape(from.Shape, channels), 1, (z, slice) =>
        {
            using var smooth = new BorrowedSlice(from.Shape.Width, from.Shape.Height, channels);
            filter.ApplyWithin(near, everywhere, z, smooth.Slice);
            Interleaved.Pack(smooth.Slice, slice);
        });
        tiles.Free(near);
        tiles.Free(features);

        var source = new Interleaved(from.Shape, scope.GatherAll(packed));
        Affine toSource = from.ToWorld.Inverse * to.ToWorld;
        return tiles.Map(to.Shape, channels, (z, slice) => source.Resample(toSource, endsWithGrid, z, slice));
    }
}
