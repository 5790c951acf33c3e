using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Correcting;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors.Fitting;

/// <summary>Chooses the advice about an artefact that motion correction removes, by whether that has been tried.</summary>
internal static class MotionAdvice
{
    /// <param name="remedy">The advice for a scan that has not been through motion correction.</param>
    public static string For(StepContext context, DiffusionVolumes volumes, string remedy)
    {
        const string Exclude =
            "Leave the affected volumes out with \"fit exclude={column}\", or leave the scan out with --exclude.";
        if ((volumes.Applied | EarlierPreprocessing.Of(context.Setting).Corrections).HasFlag(Corrections.Motion))
            return $"This remains after correction for head motion. {Exclude}";
        return volumes.Attempted.HasFlag(Corrections.Motion)
            ? $"Head motion could not be corrected in this scan. {Exclude}"
            : remedy;
    }
}
