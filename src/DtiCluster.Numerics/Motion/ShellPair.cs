using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>Rigidly registers the means of two shells, using <see cref="WindowEquations"/>.</summary>
internal sealed class ShellPair<TField> : IDisposable
    where TField : class, IVolume
{
    // The search has converged when a step is shorter than this fraction of the level's voxel.
    private const double Tolerance = 0.01;

    // The equations include edges that only the target has, so they underestimate each step. Steps grow by this factor
    // while they keep their direction, up to a framewise displacement of MaxStep voxels.
    private const double Growth = 1.6;
    private const double MaxStep = 1.5;

    private readonly FieldScope<TField> scope;
    private readonly Level level;
    private readonly WindowEquations equations;
    private readonly Everywhere everywhere;
    private readonly Spline moving;
    private readonly TField target;
    private readonly TField weights;

    /// <summary>
    /// Prepares the registration of two means from <see cref="ShellMean"/>, both gathered on every worker.
    /// </summary>
    /// <param name="within">The voxels on which the correlation windows are centred.</param>
    public ShellPair(ITiles<TField> tiles, Level level, Vec3 centre, IVolume target, IVolume moving, BitVolume within)
    {
        Shape shape = level.Grid.Shape;
        scope = new(tiles);
        this.level = level;
        equations = new(level.Grid, centre);
        everywhere = new(shape);
        TField sharp = Sharpened(moving);
        TField spline = scope.Map(SmoothSeries.StackOf(level, 1), 1, (_, storage) =>
            SplineFilter.Interpolating(shape).Apply(sharp, storage)
        );
        this.moving = new(shape, scope.GatherAll(spline)[0]);
        TField sharpTarget = Sharpened(target);
        TField withGradients = scope.Map(shape, 4, (z, slice) =>
        {
            using var differences = new BorrowedSlice(shape.Width, shape.Height, 3);
            Differences.Add(sharpTarget, z, 0, 1, differences.Slice);
            sharpTarget[z][0].CopyTo(slice[0]);
            equations.Gradients(differences.Slice, slice);
        });
        this.target = scope.ExchangeHalos(withGradients, 1);
        weights = scope.Map(shape, 1, (z, slice) =>
        {
            for (int y = 1; y < shape.Height - 1; y++)
            {
                Span<float> a = target[z].Row(ShellMean.Coverage, y);
                Span<float> b = moving[z].Row(ShellMean.Coverage, y);
                Span<float> row = slice.Row(0, y);
                for (int x = 1; x < shape.Width - 1; x++)
                    row[x] = within[x, y, z] ? a[x] * b[x] : 0;
            }
        });
    }

    /// <summary>
    /// Returns the transform from the target to the moving mean that has the highest similarity, over several starts. A
    /// start within one voxel of an earlier start or result is skipped.
    /// </summary>
    public (Affine Change, double Similarity) Best(Affine[] starts, int maxSteps)
    {
        Grid grid = level.Grid;
        List<Affine> visited = [];
        (Affine Change, double Similarity) best = (starts[0], 0);
        foreach (Affine start in starts)
        {
            if (visited.Any(other => grid.Shape.Distance(other * grid.ToWorld, start * grid.ToWorld) < level.Edge))
                continue;
            (Affine Change, double Similarity) end = Align(start, maxSteps);
            visited.AddRange(start, end.Change);
            best = end.Similarity > best.Similarity ? end : best;
        }

        return best;
    }

    public void Dispose() => scope.Dispose();

    private (Affine Change, double Similarity) Align(Affine start, int maxSteps)
    {
        Affine change = start;
        double similarity = 0;
        double stride = 1;
        HeadPosition last = default;
        for (int steps = 0; steps < maxSteps; steps++)
        {
            (HeadPosition step, similarity) = WindowEquations.Solve(Sum(change));
            double length = step.DisplacementFrom(default);
            double agreement =
                step.Shift.Dot(last.Shift) + Math.Pow(HeadPosition.HeadRadius, 2) * step.Angles.Dot(last.Angles);
            stride = Math.Min(agreement > 0 ? Growth * stride : 1, MaxStep * level.Edge / length);
            change *= new HeadPosition(stride * step.Angles, stride * step.Shift).About(equations.Centre);
            last = step;
            if (!(length > Tolerance * level.Edge))
                break;
        }

        return (change, similarity);
    }

    /// <summary>
    /// Removes the blur of B-spline sampling from a mean. Blur merges a sulcus with the adjacent cortex, and does so
    /// differently in each shell.
    /// </summary>
    private TField Sharpened(IVolume mean)
    {
        Shape shape = mean.Shape;
        Shape padded = Spline.Padded(shape);
        var filter = SplineFilter.Interpolating(shape);
        return scope.GatherAll(scope.Map(shape, 1, (z, slice) =>
            {
                using var bordered = new BorrowedSlice(padded.Width, padded.Height, 1);
                filter.Across(mean, ShellMean.Mean, z, slice[0]);
                filter.Within(slice[0], bordered.Slice[0]);
                for (int y = 0; y < shape.Height; y++)
                    bordered.Slice.Row(0, y + Spline.Before).Slice(Spline.Before, shape.Width).CopyTo(slice.Row(0, y));
            }));
    }

    private double[] Sum(Affine change)
    {
        Grid grid = level.Grid;
        Affine toVoxels = grid.ToWorld.Inverse * change * grid.ToWorld;
        using var inner = new FieldScope<TField>(scope.Tiles);
        TField own = inner.Map(grid.Shape, 1, (z, slice) => moving.Resample(toVoxels, 1, z, everywhere[z], slice));
        TField moved = inner.ExchangeHalos(own, 1);
        return scope.Tiles.Sum(grid.Shape.Depth, z => equations.Sum(target, moved, weights[z], z));
    }
}
