using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Correcting;

/// <summary>The corrections that a scan had before it became this job's input, as its name or sidecar shows.</summary>
/// <param name="Evidence">A clause that tells the user how this is known.</param>
internal sealed record EarlierPreprocessing(Corrections Corrections, string Evidence)
{
    // Other pipelines do not record their steps in a sidecar, and are assumed to have done all of them.
    private const Corrections Everything = ~Corrections.None;

    public static EarlierPreprocessing Of(ScanSetting setting)
    {
        if (setting.Reader.Input.Acquisition.OwnSteps is { } calls)
            return OfOwnSteps(calls);

        Scan scan = setting.Scan;
        var name = new BidsName(scan.Image);
        if (name["desc"] == "preproc")
            return new(Everything, "it is named desc-preproc, like QSIPrep's output");
        if (name.Source == "data" && Path.GetFileName(scan.Bvec) == "bvecs")
            return new(Everything, "it is laid out like the output of the HCP pipelines");
        return scan.Bvec?.EndsWith(".eddy_rotated_bvecs", StringComparison.Ordinal) == true
            ? new(Everything, "it has a gradient table from FSL's eddy")
            : new(Corrections.None, "");
    }

    private static EarlierPreprocessing OfOwnSteps(IReadOnlyList<string> calls)
    {
        CorrectionStep[] steps =
        [
            .. from call in calls
            join step in StepCatalogue.All.OfType<CorrectionStep>() on call.Split(' ')[0] equals step.Name
            select step,
        ];
        return new(
            steps.Aggregate(Corrections.None, (all, step) => all | step.Corrects),
            $"its sidecar lists {string.Join(", ", steps.Select(step => step.Name).Distinct())}"
        );
    }
}
