using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Motion;

/// <summary>Applies a motion estimate. Its indices count measurements, which exclude trace images.</summary>
internal sealed class Correction
{
    private readonly SampleWeights[] weights;
    private readonly Affine[] toVoxels;

    /// <summary>The shells whose volumes can predict each other.</summary>
    private readonly (Shell Shell, Replacement Replacement)[] replaceable;

    public Correction(DiffusionVolumes volumes, MotionEstimate found, bool replacesDropouts)
    {
        Volumes = volumes;
        Found = found;
        Movement movement = found.Movement;
        Protocol protocol = movement.Protocol;
        replaceable =
        [
            .. from shell in protocol.Shells
            let design = ShellDesign.Best(shell, movement.DirectionOf)
            where design.IsTensor || (shell.IsUnweighted && shell.Members.Length > 1)
            select (shell, new Replacement(design)),
        ];
        HashSet<int> replaced = [.. replaceable.Where(_ => replacesDropouts).SelectMany(entry => entry.Shell.Members)];
        int[] all = [.. Enumerable.Range(0, Table.Count)];
        toVoxels = Array.ConvertAll(all, movement.ToVoxels);
        weights = Array.ConvertAll(all, k =>
            SampleWeights.Sharp(
                protocol.SliceAxis,
                protocol.Slices,
                replaced.Contains(k) ? found.Residuals.DropoutsIn(k) : []
            )
        );
        MeasurementOf = new int?[volumes.Count];
        foreach (int k in protocol.Used)
            MeasurementOf[Table[k].Volume] = k;
    }

    /// <summary>The uncorrected volumes.</summary>
    public DiffusionVolumes Volumes { get; }

    public MotionEstimate Found { get; }

    public IReadOnlyList<Measurement> Table => Volumes.Gradients.Measurements;

    /// <summary>The measurement of each volume of the scan, or null for a volume that is not corrected.</summary>
    public int?[] MeasurementOf { get; }

    public int[] ReplacedIn(int measurement) => weights[measurement].Dropouts;

    public DiffusionVolumes Apply(Tiles tiles)
    {
        Shape shape = Volumes.Shape;
        VolumeStore store = tiles.Keep(new VolumeStore(tiles, shape, Volumes.Count));
        tiles.MapVolumes(shape, Volumes.Count, Volumes.Samples.Read, Resample, store.Write);
        tiles.ForEach(shape.Depth, z =>
        {
            foreach ((Shell shell, Replacement replacement) in replaceable)
                Replace(store, z, shell.Members, replacement);
        });
        IEnumerable<Measurement> reoriented = Table.Select(
            (m, k) => m with { Direction = Found.Movement.DirectionOf(k) }
        );
        return Volumes with { Samples = store, Gradients = new([.. reoriented]) };
    }

    private void Resample(int volume, IVolume samples)
    {
        if (MeasurementOf[volume] is { } k)
            VolumeCorrection.Apply(samples, toVoxels[k], weights[k]);
    }

    private void Replace(VolumeStore store, int z, int[] members, Replacement replacement)
    {
        (int width, int height, _) = Volumes.Shape;
        bool IsWhole(int k) => weights[k].IsFull(toVoxels[k], z, width, height);
        if (members.All(IsWhole))
            return;

        using var volumes = new BorrowedSlice(width, height, members.Length);
        using var sliceWeights = new BorrowedSlice(width, height, members.Length);
        foreach ((int channel, int k) in members.Index())
        {
            store.Read(Table[k].Volume, z, volumes.Slice[channel]);
            weights[k].Fill(toVoxels[k], z, sliceWeights.Slice.Part(channel, 1));
        }

        replacement.Apply(volumes.Slice, sliceWeights.Slice);
        foreach ((int channel, int k) in members.Index().Where(entry => !IsWhole(entry.Item)))
            store.Write(Table[k].Volume, z, volumes.Slice[channel]);
    }
}
