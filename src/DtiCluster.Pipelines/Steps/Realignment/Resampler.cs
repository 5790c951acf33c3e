using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Realignment;

/// <summary>
/// Resamples each volume once, and then replaces its unmeasured samples by its shell's prediction. In a shell that
/// cannot predict its volumes, dropouts keep their interpolation from the adjacent slices.
/// </summary>
/// <param name="replacedIn">Gives the dropout slices of a measurement.</param>
internal sealed class Resampler(DiffusionVolumes volumes, Movement movement, Func<int, int[]> replacedIn)
{
    private readonly IReadOnlyList<Measurement> table = volumes.Gradients.Measurements;
    private readonly Affine[] toVoxels = [.. movement.Head.Select((_, k) => movement.ToVoxels(k))];

    private readonly SampleWeights[] weights =
    [
        .. movement.Head.Select(
            (_, k) => SampleWeights.Sharp(movement.Protocol.SliceAxis, movement.Protocol.Slices, replacedIn(k))
        ),
    ];

    public static Footprint Plan(Shape shape, int volumes, int largestShell)
    {
        long resampling = Tiles.VolumesAtOnce * (new Bytes(shape).Map + VolumeCorrection.Bytes(shape));

        // A few threads each hold one slice of a shell and of its weights.
        long replacing = Field.BytesOf(shape with { Depth = Tiles.VolumesAtOnce }, 2 * largestShell);
        return new(VolumeStore.BytesInMemory(shape, volumes), resampling + replacing);
    }

    public DiffusionVolumes Apply(Tiles tiles)
    {
        (Shell Shell, Replacement Replacement)[] predictable =
        [
            .. from shell in movement.Protocol.Shells
            let design = ShellDesign.Best(shell, movement.DirectionOf)
            where design.IsTensor || (shell.IsUnweighted && shell.Members.Length > 1)
            select (shell, new Replacement(design)),
        ];
        VolumeStore store = Interpolate(tiles);
        tiles.ForEach(volumes.Shape.Depth, z =>
        {
            foreach ((Shell shell, Replacement replacement) in predictable)
                Replace(store, z, shell.Members, replacement);
        });

        IEnumerable<Measurement> reoriented = table.Select((m, k) => m with { Direction = movement.DirectionOf(k) });
        return volumes with { Samples = store, Gradients = new([.. reoriented]) };
    }

    private VolumeStore Interpolate(Tiles tiles)
    {
        Dictionary<int, int> measurements = movement.Protocol.Used.ToDictionary(k => table[k].Volume);
        void Resample(int volume, IVolume samples)
        {
            if (measurements.TryGetValue(volume, out int k))
                VolumeCorrection.Apply(samples, toVoxels[k], weights[k]);
        }

        VolumeStore store = tiles.Keep(new VolumeStore(tiles, volumes.Shape, volumes.Count));
        tiles.MapVolumes(volumes.Shape, volumes.Count, volumes.Samples.Read, Resample, store.Write);
        return store;
    }

    private void Replace(VolumeStore store, int z, int[] members, Replacement replacement)
    {
        (int width, int height, _) = volumes.Shape;
        bool IsWhole(int k) => weights[k].IsFull(toVoxels[k], z, width, height);
        if (members.All(IsWhole))
            return;

        using var samples = new BorrowedSlice(width, height, members.Length);
        using var sliceWeights = new BorrowedSlice(width, height, members.Length);
        foreach ((int channel, int k) in members.Index())
        {
            store.Read(table[k].Volume, z, samples.Slice[channel]);
            weights[k].Fill(toVoxels[k], z, sliceWeights.Slice.Part(channel, 1));
        }

        replacement.Apply(samples.Slice, sliceWeights.Slice);
        foreach ((int channel, int k) in members.Index().Where(entry => !IsWhole(entry.Item)))
            store.Write(table[k].Volume, z, samples.Slice[channel]);
    }
}
