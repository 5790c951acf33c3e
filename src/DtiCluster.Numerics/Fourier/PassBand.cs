using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>
/// Keeps the frequencies between two cutoffs, in cycles per mm, as the difference of two low-passes. A low-pass at 0
/// keeps nothing and one at infinity everything, so this is also the low-pass, the high-pass and the all-stop filter.
/// </summary>
internal sealed class PassBand(Grid grid, double lowest, double highest, FilterShape shape, FilterBoundary boundary)
{
    /// <summary>
    /// The low-pass with the lower cutoff, which has the most padding; null if no transform is needed.
    /// </summary>
    public LowPass? Widest => At(lowest) ?? At(highest);

    /// <summary>A new field of log six-vectors, zero outside the mask.</summary>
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
