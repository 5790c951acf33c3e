using DtiCluster.Contracts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>
/// The memory footprints of the stages of registration. The pyramid levels depend on the brain's size, which no header
/// gives, so their largest possible size is assumed.
/// </summary>
internal static class RegistrationMemory
{
    // Numbers of channels on the finest level. The coarser levels add a seventh to each pyramid.
    private const int Pyramids = 2 * (Features.TensorChannels + 2);
    private const int Maps = 5;
    private const int Pair = 2 * (Features.Strength + 1);
    private const int DemonsFields = 23;

    /// <summary>The reach of the widest filter, in slices, on a pyramid level and on the image.</summary>
    private const int LevelReach = 7;
    private const int ImageReach = 4;

    /// <summary>The size of one whole <see cref="Deformation"/>.</summary>
    public static long Map => new Bytes(Pyramid.LargestLevel).Of(Interleaved.FloatsOf(3));

    /// <summary>The memory for registering one image to another, excluding the images themselves.</summary>
    public static Footprint ToMatch(Shape reference, int channels, Shape scan)
    {
        // An image's features and their packed copy are freed before the work on the levels begins.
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

    /// <summary>
    /// The memory for resampling: the displacements on the new grid, the log tensors on the old one, and the result.
    /// </summary>
    public static Footprint ToResample(Shape from, Shape to)
    {
        long displacements = new Bytes(to).Of(3);
        long input = new Bytes(from).MaskedTensors;
        return new(displacements + input + new Bytes(to).MaskedTensors) { Gathered = displacements + input };
    }

    /// <summary>The peak of two pieces of work that run one after the other.</summary>
    public static Footprint Larger(Footprint a, Footprint b) =>
        new(Math.Max(a.Divided, b.Divided), Math.Max(a.Each, b.Each)) { Gathered = Math.Max(a.Gathered, b.Gathered) };

    public static Demand Demand(this CohortPlan plan, Shape shape, Footprint need) =>
        plan.Demand(shape.Depth, need.Divided, need.Each) with
        {
            GatheredBytes = need.Gathered,
        };
}
