using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Steps.Tensors.Fitting;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Realignment;

/// <summary>
/// Resamples each volume once, and then replaces its unmeasured samples by its shell's prediction. In a shell that
/// cannot predict its volumes, dropouts keep their interpolation from the adjacent slices.
/// </summary>
internal sealed class Resampler
{
    // Between these Jacobians, a compressed sample is gradually replaced by the prediction, which the opposite run dominates.
    private const float LostResolution = 0.3f;
    private const float KeptResolution = 0.8f;

    private readonly Tiles tiles;
    private readonly DiffusionVolumes volumes;
    private readonly IReadOnlyList<Measurement> table;
    private readonly Movement movement;
    private readonly Affine[] toVoxels;
    private readonly SampleWeights[] weights;
    private readonly FieldWarp?[] warps;
    private readonly bool hasReversedRuns;

    public Resampler(Tiles tiles, PendingResampling pending, double b0Threshold)
    {
        this.tiles = tiles;
        volumes = pending.Volumes;
        table = volumes.Gradients.Measurements;
        movement = pending.Motion?.Estimate.Movement ?? BetweenRuns(pending.Distortion!, b0Threshold);
        Protocol protocol = movement.Protocol;
        toVoxels = [.. table.Select((_, k) => movement.ToVoxels(k))];
        weights =
        [
            .. table.Select(
                (_, k) => SampleWeights.Sharp(protocol.SliceAxis, protocol.Slices, pending.Motion?.ReplacedIn(k) ?? [])
            ),
        ];
        warps = new FieldWarp?[table.Count];
        if (pending.Distortion is { } distortion)
        {
            Affine toEstimate = movement.Head[table.TakeWhile(m => m.Volume != distortion.Volume).Count()];
            FieldWarp warp = tiles.Compute(() => distortion.WarpAt(volumes.Grid, toEstimate));
            warps = [.. table.Select(m => warp with { Scale = distortion.ScaleOf(volumes, m.Volume) })];
            hasReversedRuns = distortion.HasReversedRuns;
        }
    }

    public static Footprint Plan(Shape shape, int volumes, int largestShell)
    {
        long resampling = Tiles.VolumesAtOnce * (new Bytes(shape).Map + VolumeCorrection.Bytes(shape));

        // A few threads each hold one slice of a shell and of its weights.
        long replacing = Field.BytesOf(shape with { Depth = Tiles.VolumesAtOnce }, 2 * largestShell);
        return new(VolumeStore.BytesInMemory(shape, volumes), resampling + replacing);
    }

    public DiffusionVolumes Apply()
    {
        (Shell Shell, Replacement Replacement)[] predictable =
        [
            .. from shell in movement.Protocol.Shells
            let design = ShellDesign.Best(shell, movement.DirectionOf)
            where design.IsTensor || (shell.IsUnweighted && shell.Members.Length > 1)
            select (shell, new Replacement(design)),
        ];
        VolumeStore store = Interpolate();
        tiles.ForEach(volumes.Shape.Depth, z =>
        {
            foreach ((Shell shell, Replacement replacement) in predictable)
                Replace(store, z, shell.Members, replacement);
        });

        IEnumerable<Measurement> reoriented = table.Select((m, k) => m with { Direction = movement.DirectionOf(k) });
        return volumes with { Samples = store, Gradients = new([.. reoriented]) };
    }

    /// <summary>The movement of a scan without a motion estimate, in which only the reversed runs have moved.</summary>
    private Movement BetweenRuns(DistortionCorrection distortion, double b0Threshold)
    {
        int[] blank = BlankVolumes.Among(tiles, volumes, [.. table.Select(m => m.Volume)]);
        var protocol = new Protocol(
            volumes.Grid,
            [.. table.Select(m => (m.B, m.Direction))],
            volumes.Gradients.Shells(b0Threshold),
            SliceAxis: 2,
            PhaseAxis: null
        );
        var between = new Movement(protocol.Without([.. protocol.Used.Where(k => blank.Contains(table[k].Volume))]));
        between.Move(distortion.ReversedIn(volumes), distortion.Estimate.Motion);
        return between;
    }

    private VolumeStore Interpolate()
    {
        Dictionary<int, int> measurements = movement.Protocol.Used.ToDictionary(k => table[k].Volume);
        void Resample(int volume, IVolume samples)
        {
            if (measurements.TryGetValue(volume, out int k))
                VolumeCorrection.Apply(samples, toVoxels[k], weights[k], warps[k]);
        }

        VolumeStore store = tiles.Keep(new VolumeStore(tiles, volumes.Shape, volumes.Count));
        tiles.MapVolumes(volumes.Shape, volumes.Count, volumes.Samples.Read, Resample, store.Write);
        return store;
    }

    private void Replace(VolumeStore store, int z, int[] members, Replacement replacement)
    {
        (int width, int height, _) = volumes.Shape;
        bool IsWhole(int k) => !hasReversedRuns && weights[k].IsFull(toVoxels[k], z, width, height);
        if (members.All(IsWhole))
            return;

        using var samples = new BorrowedSlice(width, height, members.Length);
        using var sliceWeights = new BorrowedSlice(width, height, members.Length);
        foreach ((int channel, int k) in members.Index())
        {
            store.Read(table[k].Volume, z, samples.Slice[channel]);
            weights[k].Fill(toVoxels[k], z, sliceWeights.Slice.Part(channel, 1));
            if (hasReversedRuns)
                WeighByResolution(k, z, sliceWeights.Slice[channel]);
        }

        replacement.Apply(samples.Slice, sliceWeights.Slice);
        foreach ((int channel, int k) in members.Index().Where(entry => !IsWhole(entry.Item)))
            store.Write(table[k].Volume, z, samples.Slice[channel]);
    }

    /// <summary>Lowers the weights where distortion compressed a volume, and the signal of several voxels piled up in one.</summary>
    private void WeighByResolution(int measurement, int z, Span<float> plane)
    {
        using var distortion = new BorrowedSlice(volumes.Shape.Width, volumes.Shape.Height, 2);
        warps[measurement]!.Fill(toVoxels[measurement], z, distortion.Slice);
        Span<float> jacobian = distortion.Slice[1];
        for (int i = 0; i < plane.Length; i++)
            plane[i] *= Math.Clamp((jacobian[i] - LostResolution) / (KeptResolution - LostResolution), 0, 1);
    }
}
