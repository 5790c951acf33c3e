using DtiCluster.Contracts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>
/// The footprints of registration's pieces. The levels follow the brain, which no header shows, so they are taken at
/// their largest.
/// </summary>
internal static class RegistrationMemory
{
    // Channels on the finest level. The coarser ones add a seventh to each pyramid.
    private const int Pyramids = 2 * (Features.TensorChannels + 2);
    private const int Maps = 5;
    private const int Pair = 2 * (Features.Strength + 1);
    private const int DemonsFields = 23;

    /// <summary>The widest filter's reach on a level, and the channels that it is applied to at one time.</summary>
    private const int LevelReach = 7;
    private const int ImageReach = 4;

    /// <summary>One whole <see cref="Deformation"/>.</summary>
    public static long Map => new Bytes(Pyramid.LargestLevel).Of(Interleaved.FloatsOf(3));

    /// <summary>Registering one image to another, beyond the images themselves.</summary>
    public static Footprint ToMatch(Shape reference, int channels, Shape scan)
    {
        // An image's features and their packed copy are gone before the levels' work begins.
        var image = new Bytes(reference.Voxels > scan.Voxels ? reference : scan);
        var finest = new Bytes(new[] { reference, scan }.Select(Pyramid.LargestLevelOf).MaxBy(level => level.Voxels));
        long packed = image.Of(Interleaved.FloatsOf(channels));
        long kept = finest.Of(Pyramids + Maps);
        long halos = finest.Halo(LevelReach).Of(DemonsFields) + image.Halo(ImageReach).Of(channels);
        return new(kept + Math.Max(image.Of(channels) + packed, finest.Of(Pair + DemonsFields)), halos)
        {
            Gathered = kept + packed,
        };
    }

    /// <summary>The displacements on the new grid, the logs on the old one, and the result.</summary>
    public static Footprint ToResample(Shape from, Shape to)
    {
        long displacements = new Bytes(to).Of(3);
        long input = new Bytes(from).MaskedTensors;
        return new(displacements + input + new Bytes(to).MaskedTensors) { Gathered = displacements + input };
    }

    /// <summary>For two pieces of work, of which one ends before the other begins.</summary>
    public static Footprint Larger(Footprint a, Footprint b) =>
        new(Math.Max(a.Divided, b.Divided), Math.Max(a.Each, b.Each)) { Gathered = Math.Max(a.Gathered, b.Gathered) };

    public static Demand Demand(this CohortPlan plan, Shape shape, Footprint need) =>
        plan.Demand(shape.Depth, need.Divided, need.Each) with
        {
            GatheredBytes = need.Gathered,
        };
}
