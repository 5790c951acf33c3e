using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps.Correcting;

internal static class AcquisitionPlanning
{
    /// <summary>Declares that a step depends on the scan's sidecars, and reports those that cannot be read.</summary>
    public static void UseAcquisition(this StepPlan plan)
    {
        AcquisitionSidecar sidecar = plan.Setting.Reader.Input.Acquisition;
        plan.DependsOn(sidecar.Files);
        foreach (string warning in sidecar.Warnings)
            plan.Warn(warning);
    }
}
