using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Pipelines.Tests.Support;

/// <summary>A small job for each step: its example on a diffusion-weighted scan, unless it needs something else.</summary>
internal static class StepSamples
{
    public static JobRequest Request(Bench bench, string name)
    {
        Step step = StepCatalogue.Find(name);
        string dwi = bench.Folder["scan_dwi.nii.gz"];
        if (!File.Exists(dwi))
            TestScans.WriteDwi(bench.Folder["scan"], withMask: name != "fit");
        if (name == "texture")
            return bench.Request(dwi, "diffusion-map method=exact", step.Example);
        return step.Effects.HasFlag(StepEffects.MakesTensors) ? bench.Request(dwi, step.Example, "save") : bench.Request(dwi, step.Example);
    }
}
