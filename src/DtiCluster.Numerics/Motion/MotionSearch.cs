using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>The estimated motion, eddy currents and slice dropouts of a scan.</summary>
/// <param name="ToBrain">
/// Maps the scan's voxels, in the reference position, to the voxels of <paramref name="Brain"/>.
/// </param>
internal sealed record MotionEstimate(Movement Movement, SliceResiduals Residuals, BitVolume Brain, Affine ToBrain);

/// <summary>
/// Estimates each volume's motion and eddy currents, from coarse to fine. Within a shell, the volumes are registered to
/// their mean, and finally to a tensor's prediction for each. The shells' means are then registered to each other.
/// </summary>
internal sealed class MotionSearch<TField>
    where TField : class, IVolume
{
    private const int CoarseRounds = 24;
    private const int FineRounds = 8;
    private const int TensorRounds = 3;
    private const int PairSteps = 16;

    // The search has converged when no volume moves by more than this fraction of the level's voxel.
    private const double Tolerance = 0.02;

    // The variance floor of ShellEquations. While volumes are far apart, the voxels in which they differ are the
    // informative ones, so the floor starts high and halves in each round. A high final floor would let anisotropy bias
    // the rotations.
    private const float FirstFloor = 0.16f;
    private const float LastFloor = 0.02f;

    // The reference shell is the one nearest to this b-value, at which tissue is bright and CSF is dark.
    private const double ReferenceB = 1000;
    private const int MinReferenceVolumes = 6;

    // The search has diverged beyond this rotation in radians, this fraction of the field of view, or this shear.
    private const double MaxRotation = Math.PI / 4;
    private const double MaxShift = 0.3;
    private const double MaxShear = 0.2;

    private readonly ITiles<TField> tiles;
    private readonly Protocol protocol;
    private readonly Movement movement;

    // The factor that scales each volume to a typical signal of 1.
    private readonly double[] gains;
    private SliceResiduals? residuals;

    private MotionSearch(ITiles<TField> tiles, Protocol protocol, double[] brightness)
    {
        this.tiles = tiles;
        this.protocol = protocol;
        movement = new(protocol);
        gains = Array.ConvertAll(brightness, value => 1 / value);
    }

    private Shell ReferenceShell =>
        protocol.Shells.MinBy(shell =>
            (shell.IsUnweighted, -Math.Min(shell.Members.Length, MinReferenceVolumes), Math.Abs(shell.B - ReferenceB))
        )!;

    private bool IsPlausible =>
        protocol.Used.All(volume =>
            movement.PositionOf(volume) is var (angles, shift)
            && angles.Length < MaxRotation
            && shift.Length < MaxShift * (protocol.Grid.ToWorld.Offset - protocol.Centre).Length * 2
            && (movement.Shear * protocol.Gradient(volume)).Length < MaxShear
        );

    /// <summary>Estimates the motion. Blank volumes are left out of the result's shells.</summary>
    /// <param name="dropouts">Whether to exclude slices with signal dropout from the estimate.</param>
    /// <returns>The estimate, or null if the volumes cannot be registered.</returns>
    public static MotionEstimate? Run(ITiles<TField> tiles, Protocol protocol, PlaneReader read, bool dropouts)
    {
        int count = protocol.Volumes.Length;
        using var scope = new FieldScope<TField>(tiles);
        SmoothSeries[] series = SmoothSeries.Of(scope, Level.For(protocol.Grid, count), count, read);
        double[] brightness = [.. series[0].Splines.Select(spline => spline.Brightness)];
        Protocol filled = protocol.Without([.. protocol.Used.Where(volume => !(brightness[volume] > 0))]);
        return filled.Shells.Count == 0
            ? null
            : new MotionSearch<TField>(tiles, filled, brightness).Run(series[0], series[1], read, dropouts);
    }

    private MotionEstimate? Run(SmoothSeries coarse, SmoothSeries fine, PlaneReader read, bool dropouts)
    {
        var everything = HeadRegion.Everything(coarse.Level.Grid.Shape);
        AlignWithinShells(coarse, everything, CoarseRounds, FirstFloor, Fitted.Motion);
        if (!IsPlausible)
            return null;

        HeadRegion region = FindHead(fine);
        InitialiseShells(coarse, fine, region);
        AlignWithinShells(fine, region, FineRounds, LastFloor, Fitted.Shear);
        if (!IsPlausible)
            return null;

        SliceResiduals found = CompareSlices(fine, region, read);
        if (dropouts && protocol.Used.Any(volume => found.DropoutsIn(volume).Length > 0))
        {
            residuals = found;
            AlignWithinShells(fine, region, FineRounds, LastFloor, Fitted.Shear);
        }

        AlignWithinShells(fine, region, TensorRounds, LastFloor, Fitted.Tensor);
        AlignShells(fine, region);
        Affine toBrain =
            fine.Level.Grid.ToWorld.Inverse * movement.Head[protocol.Used[0]].Inverse * protocol.Grid.ToWorld;
        movement.AnchorToFirst();
        if (protocol.PhaseAxis is not null)
            movement.SeparateOffset();
        return IsPlausible ? new(movement, found, region.Brain, toBrain) : null;
    }

    private void AlignWithinShells(SmoothSeries series, HeadRegion region, int rounds, float floor, Fitted fitted)
    {
        for (int round = 0; round < rounds && IsPlausible; round++, floor = Math.Max(floor / 2, LastFloor))
        {
            List<ShellSums> sums = [];
            foreach (Shell shell in protocol.Shells.Where(shell => shell.Members.Length > 1))
            {
                ShellDesign design =
                    fitted == Fitted.Tensor
                        ? ShellDesign.Best(shell, movement.DirectionOf)
                        : ShellDesign.Mean(shell.Members.Length);
                if (fitted != Fitted.Tensor || design.IsTensor)
                    sums.Add(new(shell, design, Equations(series, region, shell, design, floor)));
            }

            bool withShear = fitted != Fitted.Motion && protocol.PhaseAxis is not null;
            double step = ShellSteps.Take(movement, gains, sums, withShear);
            if (floor <= LastFloor && step < Tolerance * series.Level.Edge)
                break;
        }
    }

    private double[] Equations(SmoothSeries series, HeadRegion region, Shell shell, ShellDesign design, float floor)
    {
        Grid grid = series.Level.Grid;
        using var scope = new FieldScope<TField>(tiles);
        TField volumes = scope.Zeros(grid.Shape, shell.Members.Length);
        TField own = scope.Map(grid.Shape, ShellMean.Channels, (z, mean) =>
            Realign(series, shell, region.Sampled, z, volumes[z], mean)
        );
        TField means = scope.ExchangeHalos(own, 1);
        var equations = new ShellEquations(grid, protocol.Centre, movement.Phase, design, floor);
        return tiles.Sum(grid.Shape.Depth, z =>
        {
            using var mask = new BorrowedSlice(grid.Shape.Width, grid.Shape.Height, 1);
            region.Surroundings.CopyTo(z, mask.Slice);
            return equations.Sum(volumes[z], means, mask.Slice, z);
        });
    }

    /// <summary>Resamples slice z of a shell's volumes with the current estimate, and computes their mean.</summary>
    private void Realign(SmoothSeries series, Shell shell, BitVolume within, int z, Slice volumes, Slice mean)
    {
        Grid grid = series.Level.Grid;
        double blur = series.Level.Filter.Steps[protocol.SliceAxis];
        using var mask = new BorrowedSlice(mean.Width, mean.Height, 1);
        using var weights = new BorrowedSlice(mean.Width, mean.Height, volumes.Channels);
        within.CopyTo(z, mask.Slice);
        foreach ((int channel, int k) in shell.Members.Index())
        {
            series
                .Splines[k]
                .Resample(movement.ToVoxels(k, grid, grid), gains[k], z, mask.Slice, volumes.Part(channel, 1));
            SampleWeights
                .Blurred(protocol.SliceAxis, protocol.Slices, residuals?.DropoutsIn(k) ?? [], blur)
                .Fill(movement.ToVoxels(k, grid, protocol.Grid), z, weights.Slice.Part(channel, 1));
        }

        ShellMean.Compute(volumes, weights.Slice, mask.Slice, mean);
    }

    /// <summary>The mean of a shell's realigned volumes, gathered on every worker.</summary>
    private TField MeanOf(FieldScope<TField> scope, SmoothSeries series, Shell shell, HeadRegion? region)
    {
        Shape shape = series.Level.Grid.Shape;
        BitVolume within = (region ?? HeadRegion.Everything(shape)).Sampled;
        return scope.GatherAll(scope.Map(shape, ShellMean.Channels, (z, mean) =>
            {
                using var volumes = new BorrowedSlice(shape.Width, shape.Height, shell.Members.Length);
                Realign(series, shell, within, z, volumes.Slice, mean);
            }));
    }

    /// <summary>
    /// Makes the first estimate of the motion between shells. Their similarity has local maxima a few mm from the true
    /// one, so three starts are tried: no motion between consecutive volumes, no mean motion, and the best result of
    /// the coarse level.
    /// </summary>
    private void InitialiseShells(SmoothSeries coarse, SmoothSeries fine, HeadRegion region)
    {
        using var scope = new FieldScope<TField>(tiles);
        TField coarseReference = MeanOf(scope, coarse, ReferenceShell, null);
        TField fineReference = MeanOf(scope, fine, ReferenceShell, region);
        BitVolume coarseInterior = region.InteriorOn(coarse.Level.Grid, fine.Level.Grid);
        foreach (Shell shell in protocol.Shells.Where(shell => shell != ReferenceShell))
        {
            using var inner = new FieldScope<TField>(tiles);
            TField mean = MeanOf(inner, coarse, shell, null);
            Affine unmoved = Unmoved(shell, ReferenceShell);
            var centred = new Affine(
                Matrix3.Identity,
                coarse.Level.Grid.ToWorld.Linear * (CentreOf(mean) - CentreOf(coarseReference))
            );
            Affine rough;
            using (
                var pair = new ShellPair<TField>(
                    tiles,
                    coarse.Level,
                    protocol.Centre,
                    coarseReference,
                    mean,
                    coarseInterior
                )
            )
                rough = pair.Best([unmoved, centred], PairSteps).Change;

            mean = MeanOf(inner, fine, shell, null);
            using (
                var pair = new ShellPair<TField>(
                    tiles,
                    fine.Level,
                    protocol.Centre,
                    fineReference,
                    mean,
                    region.Interior
                )
            )
                movement.Move(shell.Members, pair.Best([unmoved, Affine.Identity, rough], PairSteps / 2).Change);
        }
    }

    private void AlignShells(SmoothSeries series, HeadRegion region)
    {
        using var scope = new FieldScope<TField>(tiles);
        TField target = MeanOf(scope, series, ReferenceShell, region);
        foreach (Shell shell in protocol.Shells.Where(shell => shell != ReferenceShell))
        {
            using var inner = new FieldScope<TField>(tiles);
            TField moving = MeanOf(inner, series, shell, region);
            using var pair = new ShellPair<TField>(
                tiles,
                series.Level,
                protocol.Centre,
                target,
                moving,
                region.Interior
            );
            movement.Move(shell.Members, pair.Best([Affine.Identity], PairSteps).Change);
        }
    }

    /// <summary>
    /// The transform that assumes no motion between the two shells' volumes that are closest in time.
    /// </summary>
    private Affine Unmoved(Shell shell, Shell reference)
    {
        (int own, int other) = shell
            .Members.SelectMany(a => reference.Members.Select(b => (a, b)))
            .MinBy(pair => Math.Abs(pair.a - pair.b));
        return movement.Head[own].Inverse * movement.Head[other];
    }

    /// <summary>The centroid, in voxel indices, of the voxels that have at least half the typical signal.</summary>
    private static Vec3 CentreOf(IVolume mean)
    {
        Vec3 sum = default;
        int count = 0;
        for (int z = 0; z < mean.Shape.Depth; z++)
        {
            ReadOnlySpan<float> plane = mean[z][ShellMean.Mean];
            for (int voxel = 0; voxel < plane.Length; voxel++)
            {
                if (plane[voxel] < 0.5f)
                    continue;
                sum += new Vec3(voxel % mean.Shape.Width, voxel / mean.Shape.Width, z);
                count++;
            }
        }

        return sum / Math.Max(count, 1);
    }

    private HeadRegion FindHead(SmoothSeries series)
    {
        using var scope = new FieldScope<TField>(tiles);
        return HeadRegion.Of(MeanOf(scope, series, ReferenceShell, null), series.Level);
    }

    private SliceResiduals CompareSlices(SmoothSeries series, HeadRegion region, PlaneReader read)
    {
        using var scope = new FieldScope<TField>(tiles);
        var means = new IVolume?[protocol.Volumes.Length];
        foreach (Shell shell in protocol.Shells)
        {
            TField mean = MeanOf(scope, series, shell, region);
            foreach (int volume in shell.Members)
                means[volume] = mean;
        }

        return new SliceLevels(movement, series.Level, region.Brain, means).Compare(tiles, read);
    }

    /// <summary>The parameters that a round fits. Each value includes those before it.</summary>
    private enum Fitted
    {
        Motion,
        Shear,
        Tensor,
    }
}
