using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps.Preprocessing;

/// <summary>Tells a scan that has been preprocessed already, by its name, its neighbours and its sidecar.</summary>
internal static class EarlierWork
{
    /// <summary>For the plan of a step that corrects the volumes.</summary>
    public static void WarnIfDone(StepPlan plan)
    {
        string step = plan.Call.Step.Name;
        if (Evidence(plan.Setting.Scan, ReadSidecar(plan), step) is { } evidence)
            plan.Warn(
                $"{step}: this work has been done, as {evidence}. Once more gains little, and may blur. "
                    + $"Leave {step} out, or start from the raw scan."
            );
    }

    /// <summary>The scan's sidecar, whose change then redoes the scan.</summary>
    public static AcquisitionSidecar ReadSidecar(StepPlan plan)
    {
        AcquisitionSidecar sidecar = plan.Setting.Reader.Input.Acquisition;
        plan.DependsOn(sidecar.Files);
        foreach (string warning in sidecar.Warnings)
            plan.Warn(warning);
        return sidecar;
    }

    private static string? Evidence(Scan scan, AcquisitionSidecar sidecar, string step)
    {
        if (sidecar.OwnSteps is { } steps)
        {
            // Motion correction interpolates, after which neither noise nor ringing is as the scanner left it.
            string? done = steps
                .Select(call => call.Split(' ')[0])
                .FirstOrDefault(name => name == step || name == "motion");
            return done is null ? null : $"the scan's sidecar says that it has been through {done}";
        }

        var name = new BidsName(scan.Image);
        return name["desc"] == "preproc" ? "the scan is named desc-preproc, like QSIPrep's output"
            : name.Source == "data" && Path.GetFileName(scan.Bvec) == "bvecs"
                ? "the scan is laid out like the output of HCP's pipelines"
            : scan.Bvec?.EndsWith(".eddy_rotated_bvecs", StringComparison.Ordinal) == true
                ? "the scan has a gradient table from FSL's eddy"
            : null;
    }
}
