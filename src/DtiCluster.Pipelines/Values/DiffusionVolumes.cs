using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Values;

/// <summary>
/// Diffusion-weighted volumes with their gradients. Each member has its own slices of every volume: in the input file,
/// in memory, or in scratch.
/// </summary>
/// <param name="Count">The total number of volumes, including any that the gradient table excludes.</param>
internal sealed record DiffusionVolumes(Grid Grid, int Count, ISamples Samples, GradientTable Gradients)
    : GridValue(Grid),
        IHoldsMemory
{
    /// <summary>The images that the volumes came from. There is only one unless runs were joined.</summary>
    public required IReadOnlyList<Run> Runs { get; init; }

    /// <summary>The corrections that have been applied to these volumes.</summary>
    public Corrections Applied { get; init; }

    /// <summary>The corrections that a step has tried, whether or not the scan allowed them.</summary>
    public Corrections Attempted { get; init; }

    public bool IsResampled => (Applied & Corrections.Resampling) != Corrections.None;

    public IEnumerable<IDisposable> Memory => [Samples];

    /// <summary>
    /// Creates new volumes slice by slice. The kernel modifies slice z in place, which has a channel for each volume.
    /// </summary>
    public DiffusionVolumes MapSlices(Tiles tiles, Action<int, Slice> kernel)
    {
        VolumeStore result = tiles.Keep(new VolumeStore(tiles, Shape, Count));
        tiles.ForEach(Shape.Depth, z =>
        {
            using var borrowed = new BorrowedSlice(Shape.Width, Shape.Height, Count);
            for (int volume = 0; volume < Count; volume++)
                Samples.Read(volume, z, borrowed.Slice[volume]);
            kernel(z, borrowed.Slice);
            for (int volume = 0; volume < Count; volume++)
                result.Write(volume, z, borrowed.Slice[volume]);
        });
        return this with { Samples = result };
    }

    /// <summary>Creates new volumes plane by plane. The kernel modifies one slice of one volume in place.</summary>
    public DiffusionVolumes MapPlanes(Tiles tiles, PlaneAccess kernel)
    {
        VolumeStore result = tiles.Keep(new VolumeStore(tiles, Shape, Count));
        tiles.ForEach(Shape.Depth, z =>
        {
            using var plane = new BorrowedSlice(Shape.Width, Shape.Height, 1);
            for (int volume = 0; volume < Count; volume++)
            {
                Samples.Read(volume, z, plane.Slice[0]);
                kernel(volume, z, plane.Slice[0]);
                result.Write(volume, z, plane.Slice[0]);
            }
        });
        return this with { Samples = result };
    }

    /// <summary>
    /// Returns a reader for a range of slices that includes this member's own. The other slices are fetched now, and
    /// stored like a step's volumes.
    /// </summary>
    public PlaneAccess WithHalos(Tiles tiles, SliceRange reach)
    {
        SliceRange own = tiles.Own(Shape.Depth);
        VolumeStore? Halo(SliceRange slices) =>
            slices.Count == 0 ? null : tiles.Keep(new VolumeStore(tiles, Shape, Count, slices));
        VolumeStore? below = Halo(new(reach.Start, own.Start));
        VolumeStore? above = Halo(new(own.End, reach.End));
        VolumeStore HaloOf(int z) => (z < own.Start ? below : above)!;
        tiles.GatherPlanes(Shape, Count, Samples.Read, reach.Indices.Except(own.Indices), (volume, z, plane) =>
            HaloOf(z).Write(volume, z, plane)
        );
        return (volume, z, plane) => (own.Contains(z) ? Samples : HaloOf(z)).Read(volume, z, plane);
    }

    /// <summary>
    /// Creates new volumes one at a time. The kernel modifies a whole volume in place, on any one member.
    /// </summary>
    public DiffusionVolumes MapVolumes(Tiles tiles, Action<int, IVolume> kernel)
    {
        VolumeStore result = tiles.Keep(new VolumeStore(tiles, Shape, Count));
        tiles.MapVolumes(Shape, Count, Samples.Read, kernel, result.Write);
        return this with { Samples = result };
    }
}
