using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Scheduling;

internal static class Waiting
{
    /// <summary>
    /// Returns a sentence that explains why a job is waiting, or null if it is running or about to run.
    /// </summary>
    public static string? Reason(string jobId, JobTally? tally, Allocation allocation, IAutoscaler? autoscaler = null)
    {
        Heartbeat[] workers = [.. allocation.Workers.Values.Select(worker => worker.Value)];
        Claim[] all = [.. allocation.Claims.Values.Select(claim => claim.Value)];
        Claim[] own = Array.FindAll(all, claim => claim.JobId == jobId);
        bool Runs(Claim claim) =>
            claim.Held?.Workers.All(member =>
                allocation.Workers.GetValueOrDefault(member.Address)?.Value.Worker == member
            ) == true;

        if (tally is { Unfinished: 0 } || own.Any(Runs))
            return null;
        if (!allocation.Available.Any())
            return WhyNoWorker(workers, allocation, autoscaler);
        if (own.Any(claim => claim.Held is not null))
            return "A worker was lost, and its scans are about to start over.";
        if (Placement.TooLarge(allocation, own).FirstOrDefault() is { } shortfall)
        {
            return shortfall.GroupSize is { } group
                ? $"A scan is too large for the present workers, and is waiting for {group} workers as large as the largest one."
                : $"A scan is too large for the present workers, and fails unless a larger one joins: {shortfall.Refusal.Reason}";
        }

        return tally is null ? "Its scans are being listed."
            : own.Length > 0 && all.Any(Runs) ? "The workers are busy."
            : null;
    }

    private static string WhyNoWorker(Heartbeat[] workers, Allocation allocation, IAutoscaler? autoscaler)
    {
        if (Array.Find(workers, beat => !beat.IsOfThisRelease) is { } other)
            return $"The workers run version {other.Version}, and the scheduler runs {Product.Version}. Run the same version on every node.";
        if (allocation.BadLinks.FirstOrDefault() is { Key: { } address, Value: var unreached })
            return $"The worker at {AkkaAddress.Plain(address)} {WorkerConnectivity.Of(unreached)}.";
        return autoscaler is null
            ? "No worker is up. Start one with 'dticluster node --role worker'."
            : autoscaler.Problem ?? "Workers are being started.";
    }
}
