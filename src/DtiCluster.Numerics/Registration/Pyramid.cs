using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>One resolution of an image's <see cref="Features"/>, on cubes along the world's axes, whole on every worker.</summary>
internal sealed record Level(Grid Grid, Interleaved Features, int Channels)
{
    public double Spacing => Grid.ToWorld.Linear.X.X;
}

/// <summary>
/// An image's features at two or three resolutions, the coarsest first. They follow the size of the brain, so a mouse's
/// has as many voxels as an adult's, and a scan at 1 mm as many as one at 1.75 mm.
/// </summary>
internal sealed record Pyramid(BrainExtent Extent, IReadOnlyList<Level> Levels)
{
    private const int Margin = 2;

    /// <summary>A level is left out if its cubes are smaller than this fraction of the image's smallest voxel edge.</summary>
    private const double Finest = 0.55;

    /// <summary>The full width of the blur before the finest level, in its cubes. Before the others it is 1.</summary>
    private const double FinestBlur = 0.5;

    private static readonly double[] CubesPerRadius = [7, 15, 32];

    /// <summary>The finest level of an image with small voxels follows them, up to so many cubes.</summary>
    private const double MostCubesPerRadius = 42;

    /// <summary>No brain's finest level has more cubes along any axis.</summary>
    public static Shape LargestLevel => Enclosing(MostCubesPerRadius);

    /// <summary>A level, or the finest that there is.</summary>
    public Level this[int level] => Levels[Math.Min(level, Levels.Count - 1)];

    /// <summary>The same for an image of that shape.</summary>
    public static Shape LargestLevelOf(Shape image) => Enclosing(MostCubesFor(image));

    /// <summary>The levels last as long as the scope.</summary>
    /// <returns>Null for an empty mask.</returns>
    /// <inheritdoc cref="Features.Of"/>
    public static Pyramid? Of<TField>(FieldScope<TField> scope, Grid grid, TField values, TField mask, int channels)
        where TField : class, IVolume
    {
        ITiles<TField> tiles = scope.Tiles;
        if (BrainExtent.Of(tiles, grid, mask) is not { } extent)
            return null;

        int count = extent.Radius / CubesPerRadius[^1] < Finest * grid.SmallestEdge ? 2 : 3;
        double[] cubesPerRadius = [.. CubesPerRadius];
        cubesPerRadius[^1] = Math.Clamp(
            extent.Radius / grid.SmallestEdge,
            CubesPerRadius[^1],
            MostCubesFor(grid.Shape)
        );
        var levels = new Level[count];
        TField features = Features.Of(tiles, values, mask, channels);
        for (int level = count - 1; level >= 0; level--)
        {
            Grid cubes = extent.Enclosing(extent.Radius / cubesPerRadius[level], Margin);
            features = Reduce(tiles, features, grid, cubes, endsWithGrid: level == count - 1);
            levels[level] = new(cubes, Interleaved.Of(scope, features), channels);
            grid = cubes;
        }

        tiles.Free(features);
        return new(extent, levels);
    }

    /// <summary>A brain's radius has at most half as many voxels as the image's longest axis.</summary>
    private static double MostCubesFor(Shape image) =>
        Math.Clamp(
            Math.Max(image.Width, Math.Max(image.Height, image.Depth)) / 2.0,
            CubesPerRadius[^1],
            MostCubesPerRadius
        );

    private static Shape Enclosing(double cubesPerRadius)
    {
        int cubes = (int)Math.Ceiling(2 * BrainExtent.Farthest * cubesPerRadius) + 2 + 2 * Margin;
        return new(cubes, cubes, cubes);
    }

    /// <summary>Smooths the features, frees them, and gives them on the coarser grid.</summary>
    /// <param name="endsWithGrid">Whether the old grid is the field of view, beyond which nothing is known.</param>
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
