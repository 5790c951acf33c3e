using DtiCluster.Formats.Tensors;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors.Fitting;

/// <summary>
/// Detects flipped and swapped gradient axes. Rotating every gradient by R changes every fitted tensor to R D Rᵀ, so
/// one fit is enough to test all 24 tables and to correct the tensors. Tensor files are checked in the same way.
/// </summary>
internal static class GradientCheck
{
    public static readonly Parameter<Mode> Option = Parameter.Choice<Mode>(
        "gradient-check",
        "What to do if flipping or swapping axes clearly improves the continuity of directions: warn, apply the change, "
            + "or (off) skip the check."
    );

    private const string Measure = "gradient_check";

    // With this many samples of a brain, the correct table outscores a wrong one by 10 to 25 standard errors.
    private const int Samples = 6000;
    private const int MinSamples = 200;
    private const double ClearZScore = 5;
    private const double ClearRatio = 1.25;

    // Brains have a contrast of 0.3 to 0.7, and score 0.1 to 0.4.
    private const double MinContrast = 0.05;
    private const double MinScore = 0.05;

    internal enum Mode
    {
        Warn,
        Apply,
        Off,
    }

    public static Footprint Plan(Grid grid) => new(0, new Bytes(grid.Shape).Halo(1).Tensors);

    /// <summary>Checks the axes, and corrects them if the user has asked for that.</summary>
    /// <param name="field">The new tensors, which a correction changes in place.</param>
    /// <param name="written">The axes in which the table or the tensors were written.</param>
    /// <param name="fix">A clause that tells the user another way to fix the fault.</param>
    public static TensorField Run(StepContext context, TensorField field, WrittenIn written, string fix)
    {
        Mode mode = context.Call.Get(Option, Mode.Warn);
        if (mode == Mode.Off)
            return field;

        Alignment alignment = Sample(context.Tiles, field);
        Candidate[] ranked = Candidates(alignment, field.Grid, written);
        Candidate best = ranked[0];
        double given = alignment.Score(Matrix3.Identity);
        bool informative = alignment.Count >= MinSamples && alignment.Contrast > MinContrast && best.Score > MinScore;
        if (
            !informative
            || best.Score < ClearRatio * given
            || alignment.ZScore(best.Rotation, Matrix3.Identity) < ClearZScore
        )
        {
            bool confirmed =
                informative
                && best.Change == AxisChange.All[0]
                && alignment.ZScore(best.Rotation, ranked[1].Rotation) > 2;
            context.Findings.Measure(Measure, confirmed ? "ok" : "unclear");
            return field;
        }

        string finding =
            $"neighbouring directions line up better (score {best.Score:0.00} against {given:0.00}) "
            + $"if you {best.Change} in {best.Frame.Name()}";
        context.Findings.Measure(Measure, mode == Mode.Apply ? $"{best.Change} (applied)" : $"{best.Change}");
        if (mode == Mode.Warn)
        {
            context.Findings.Warn(
                $"The axes look wrong: {finding}. FA and MD are unaffected, but directions and tracts are wrong. "
                    + $"{fix}, or use \"fit {Option.Name}=apply\"."
            );
            return field;
        }

        string done = $"The axes were corrected as asked: {finding}.";
        context.Findings.Warn(done);
        Rotate(context.Tiles, field, best.Rotation);
        return field with { Interpretation = $"{field.Interpretation} {done}".TrimStart() };
    }

    private static Alignment Sample(Tiles tiles, TensorField field)
    {
        double voxels = tiles.Reduce(field.Shape.Depth, z => Planes.Sum(field.Mask[z][0]), (a, b) => a + b);
        int stride = Math.Max((int)Math.Round(voxels / Continuity.Spacing / Samples), 1);
        var continuity = new Continuity(field.Grid);
        using Field near = tiles.ExchangeHalos(field.Values, 1);
        float[][] slices = tiles.Collect(field.Shape.Depth, z => continuity.Sample(near, z, stride));
        return tiles.Compute(() => new Alignment([.. slices.SelectMany(slice => slice)]));
    }

    /// <summary>
    /// Ranks the candidates, best first. A table in world axes was often converted from a bvec file, so faults in that
    /// frame are tried too.
    /// </summary>
    private static Candidate[] Candidates(Alignment alignment, Grid grid, WrittenIn written)
    {
        Candidate[] own = In(alignment, grid, written);
        Candidate[] inherited = written.Frame is TensorFrame.Bvec or TensorFrame.Voxel
            ? own
            : In(alignment, grid, written with { Frame = TensorFrame.Bvec });
        return inherited[0].Score > 1.02 * own[0].Score ? inherited : own;
    }

    private static Candidate[] In(Alignment alignment, Grid grid, WrittenIn written)
    {
        Matrix3 axes = written.Frame.Axes(grid, written.MeasurementFrame);
        return
        [
            .. from change in AxisChange.All
            let rotation = axes * change.Matrix * axes.Inverse
            let score = alignment.Score(rotation)
            orderby score descending
            select new Candidate(change, written.Frame, rotation, score),
        ];
    }

    private static void Rotate(Tiles tiles, TensorField field, Matrix3 rotation)
    {
        float[] congruence = TensorFrames.Congruence(rotation);
        tiles.ForEach(field.Shape.Depth, z =>
        {
            using var before = new BorrowedSlice(field.Shape.Width, field.Shape.Height, 6);
            field.Values[z].All.CopyTo(before.Slice.All);
            Planes.Mix(before.Slice, field.Mask[z], congruence, field.Values[z]);
        });
    }

    internal sealed record WrittenIn(TensorFrame Frame, Matrix3 MeasurementFrame);

    /// <summary>One change of axes and its score.</summary>
    /// <param name="Rotation">The change, in world axes.</param>
    private sealed record Candidate(AxisChange Change, TensorFrame Frame, Matrix3 Rotation, double Score);
}
