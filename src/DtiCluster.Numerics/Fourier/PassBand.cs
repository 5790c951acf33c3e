using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>
/// A band-pass filter between two cutoffs in cycles per mm, computed as the difference of two low-pass filters. A
/// low-pass at 0 keeps nothing and one at infinity keeps everything, so this class also serves as the low-pass,
/// high-pass and all-stop filter.
/// </summary>
internal sealed class PassBand(Grid grid, double lowest, double highest, FilterShape shape, FilterBoundary boundary)
{
    /// <summary>The low-pass filter that needs the most padding, or null if no transform is needed.</summary>
    public LowPass? Widest => At(lowest) ?? At(highest);

    /// <summary>Filters log six-vectors into a new field that is zero outside the mask.</summary>
    public TField Apply<TField>(ITiles<TField> tiles, TField logs, TField mask)
        where TField : class, IVolume
    {
        TField result = At(highest)?.Apply(tiles, logs, mask) ?? tiles.Map(logs.Shape, logs.Channels, (z, slice) =>
            {
                if (highest > 0)
                    logs[z].All.CopyTo(slice.All);
            });
        if (At(lowest)?.Apply(tiles, logs, mask) is { } below)
        {
            tiles.ForEach(logs.Shape.Depth, z => Planes.AddScaled(below[z].All, -1, result[z].All));
            tiles.Free(below);
        }

        return result;
    }

    private LowPass? At(double cutoff) =>
        cutoff is > 0 and < double.PositiveInfinity ? new(grid, cutoff, shape, boundary) : null;
}
