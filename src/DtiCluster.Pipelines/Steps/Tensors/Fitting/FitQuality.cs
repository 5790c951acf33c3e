using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Motion;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Steps.Tensors.Models;
using DtiCluster.Rendering.Figures;

namespace DtiCluster.Pipelines.Steps.Tensors.Fitting;

/// <summary>The quality measures that need both the signal and its fit.</summary>
internal static class FitQuality
{
    // Free water is regularised in CSF, which can fill a third of a generous mask.
    private const double MaxConstrainedFraction = 0.5;

    public static void Record(
        StepContext context,
        FitTally[] own,
        Measurement[] used,
        IReadOnlyList<Shell> shells,
        int unknowns,
        ModelDeclaration model
    )
    {
        FitTally[] slices =
        [
            .. context.Tiles.Collect(own.Length, z => own[z].Totals).Select(totals => new FitTally(totals)),
        ];
        double fitted = slices.Sum(slice => slice.Fitted);
        double s0 = slices.Sum(slice => slice.S0) / fitted;
        double residual = Math.Sqrt(slices.Sum(slice => slice.SquaredResidual) / fitted);
        long unfitted = (long)slices.Sum(slice => slice.Unfitted);
        List<(int Slice, int Volume)> dropouts = Dropouts.Find(slices, used, shells);

        if (context.QcPage is { HasTimeline: false } page)
            page.ShowTimeline([], CarpetOf(context.Take(Kinds.Volumes).Count, slices, used, shells, dropouts));

        // The fit uses one degree of freedom per unknown. If none remains, the noise cannot be estimated.
        int freedom = used.Length - unknowns;
        context.Findings.Measure(
            "snr",
            freedom > 0 ? s0 / (residual * Math.Sqrt((double)used.Length / freedom)) : double.NaN
        );
        context.Findings.Measure("fit_residual", residual / s0);
        context.Findings.Measure("dropout_slices", dropouts.Count);
        context.Findings.Measure("unfitted_voxels", unfitted);
        RecordConstrained(context.Findings, model, (long)slices.Sum(slice => slice.Constrained), fitted);
        if (unfitted > 0.01 * fitted)
        {
            context.Findings.Warn(
                $"{unfitted} voxels of the mask have a non-finite sample or no positive one, and were left out. "
                    + "Check the image and the mask."
            );
        }

        DriftCheck.Run(context, slices, used, shells);
        if (dropouts.Count > 0)
        {
            string places = string.Join(", ", dropouts.Take(3).Select(at => $"slice {at.Slice} of volume {at.Volume}"));
            context.Findings.Warn(
                $"The signal drops out in {places}{(dropouts.Count > 3 ? $" and {dropouts.Count - 3} more" : "")} (counted from 0), "
                    + "so the tensors there are biased. "
                    + MotionAdvice.For(
                        context,
                        context.Take(Kinds.Volumes),
                        "Put the step motion before the fit, which replaces such slices in a shell of at least ten "
                            + "directions, or leave those volumes out with \"fit exclude={column}\"."
                    )
            );
        }
    }

    private static void RecordConstrained(Findings findings, ModelDeclaration model, long constrained, double fitted)
    {
        if (model.ConstraintAdvice is not { } advice)
            return;
        findings.Measure($"{model.BidsModel.Label}_constrained_voxels", constrained);
        if (constrained > MaxConstrainedFraction * fitted)
            findings.Warn(
                $"The {model.Word} fit needed a constraint in {100 * constrained / fitted:0}% of the mask. {advice}"
            );
    }

    /// <summary>The carpet plot of slice residuals, for a scan whose page does not have one yet.</summary>
    private static Carpet CarpetOf(
        int volumes,
        FitTally[] slices,
        Measurement[] used,
        IReadOnlyList<Shell> shells,
        List<(int Slice, int Volume)> dropouts
    )
    {
        double minVoxels = SliceLevels.SmallSlice * slices.Max(slice => slice.Fitted);
        double[][] levels =
        [
            .. used.Select(
                (_, i) => Array.ConvertAll(slices, s => s.Fitted > minVoxels ? s.Signal(i) / s.Fitted : double.NaN)
            ),
        ];
        var residuals = new SliceResiduals(levels, new int[used.Length], shells, i => used[i].Direction);
        double[][] ratios = [.. Enumerable.Repeat(Array.ConvertAll(slices, _ => double.NaN), volumes)];
        foreach ((int index, Measurement measurement) in used.Index())
            ratios[measurement.Volume] = residuals.Ratios[index];
        return new(ratios, "Dropped out", [.. dropouts.Select(at => (at.Volume, at.Slice))]);
    }
}
