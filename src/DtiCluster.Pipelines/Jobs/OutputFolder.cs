using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>Validates the output folder.</summary>
internal static class OutputFolder
{
    /// <summary>
    /// Rejects an output folder inside a subject's raw data, where the next run would mistake the results for scans.
    /// </summary>
    public static void CheckApart(JobRequest request, Cohort cohort)
    {
        string top = Path.GetFileName(request.Input).StartsWith("sub-", StringComparison.Ordinal)
            ? StoragePath.Parent(request.Input)!
            : request.Input;
        if (
            StoragePath.Way(request.Input, request.Output) is [var first, ..]
            && cohort.Scans is [{ Subject: not null }, ..]
            && (top != request.Input || first.StartsWith("sub-", StringComparison.Ordinal))
        )
            throw new InputException(
                request.Output,
                "it lies in a subject's folder of raw data",
                $"Choose a folder of its own, such as {Path.Combine(top, "derivatives", "dticluster")}."
            );
    }

    public static InputException Unwritable(string root, Exception fault) =>
        NoRoom.Caused(fault)
            ? new(NoRoom.Message(root))
            : new(
                root,
                $"results cannot be written there ({fault.Message.TrimEnd('.')})",
                "Choose a folder that you may write to."
            );
}
