using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using Google.Protobuf;
using Riok.Mapperly.Abstractions;
using Proto = DtiCluster.Engine.Wire.Generated;

namespace DtiCluster.Engine.Wire;

/// <summary>
/// Converts Protobuf messages to the engine's records. Mapperly generates the code, matching members by name, and the
/// build fails if a record's member has no counterpart.
/// </summary>
[Mapper(EnumMappingStrategy = EnumMappingStrategy.ByName, RequiredMappingStrategy = RequiredMappingStrategy.Target)]
internal static partial class MessageReader
{
    [MapDerivedType<Proto.JobAccepted, JobAccepted>]
    [MapDerivedType<Proto.CancellationRequested, CancellationRequested>]
    [MapDerivedType<Proto.SubmitJob, SubmitJob>]
    [MapDerivedType<Proto.Submitted, Submitted>]
    [MapDerivedType<Proto.CancelJob, CancelJob>]
    [MapDerivedType<Proto.RunJob, RunJob>]
    [MapDerivedType<Proto.JobUpdate, JobUpdate>]
    [MapDerivedType<Proto.RunItem, RunItem>]
    [MapDerivedType<Proto.DismissItem, DismissItem>]
    [MapDerivedType<Proto.ItemProgress, ItemProgress>]
    [MapDerivedType<Proto.ItemSettled, ItemSettled>]
    [MapDerivedType<Proto.Claim, Claim>]
    [MapDerivedType<Proto.Grant, Grant>]
    [MapDerivedType<Proto.ClaimRefused, ClaimRefused>]
    [MapDerivedType<Proto.ReleaseClaim, ReleaseClaim>]
    [MapDerivedType<Proto.Heartbeat, Heartbeat>]
    [MapDerivedType<Proto.RelayAlive, RelayAlive>]
    [MapDerivedType<Proto.HeartbeatHeard, HeartbeatHeard>]
    [MapDerivedType<Proto.StartTask, StartTask>]
    [MapDerivedType<Proto.PollTask, PollTask>]
    [MapDerivedType<Proto.ForgetTask, ForgetTask>]
    [MapDerivedType<Proto.TaskRunning, TaskRunning>]
    [MapDerivedType<Proto.TaskEnded, TaskEnded>]
    [MapDerivedType<Proto.GetJob, GetJob>]
    [MapDerivedType<Proto.GetJobs, GetJobs>]
    [MapDerivedType<Proto.JobList, JobList>]
    [MapDerivedType<Proto.JobDetail, JobDetail>]
    [MapDerivedType<Proto.GetSubjects, GetSubjects>]
    [MapDerivedType<Proto.SubjectPage, SubjectPage>]
    [MapDerivedType<Proto.GetWorkers, GetWorkers>]
    [MapDerivedType<Proto.WorkerList, WorkerList>]
    [MapDerivedType<Proto.GetTimeline, GetTimeline>]
    [MapDerivedType<Proto.Timeline, Timeline>]
    [MapDerivedType<Proto.NotFound, NotFound>]
    public static partial IWireMessage FromWire(IMessage message);

    public static partial JobResult FromWire(Proto.JobResult result);

    private static GetWorkers FromWire(Proto.GetWorkers _) => new();

    private static NotFound FromWire(Proto.NotFound _) => new();

    private static DateTimeOffset ToTime(long microseconds) =>
        DateTimeOffset.UnixEpoch.AddTicks(microseconds * TimeSpan.TicksPerMicrosecond);

    /// <summary>Protobuf returns an empty string for an absent optional field.</summary>
    private static string? NullIfEmpty(string? text) => text is "" ? null : text;

    // Mapperly does not know Protobuf's Has... properties, so these fields, whose default is a valid value, need help.

    [MapPropertyFromSource(nameof(JobRequest.TileSlices), Use = nameof(TileSlices))]
    private static partial JobRequest FromWire(Proto.JobRequest request);

    [MapPropertyFromSource(nameof(ItemProgress.Step), Use = nameof(Step))]
    private static partial ItemProgress FromWire(Proto.ItemProgress progress);

    [MapPropertyFromSource(nameof(GetSubjects.Only), Use = nameof(Only))]
    private static partial GetSubjects FromWire(Proto.GetSubjects query);

    [MapPropertyFromSource(nameof(JobView.Ended), Use = nameof(Ended))]
    [MapPropertyFromSource(nameof(JobView.ScansPerMinute), Use = nameof(ScansPerMinute))]
    [MapPropertyFromSource(nameof(JobView.SecondsLeft), Use = nameof(SecondsLeft))]
    private static partial JobView FromWire(Proto.JobView? job);

    private static partial SubjectState FromWire(Proto.SubjectState state);

    private static int? TileSlices(Proto.JobRequest request) => request.HasTileSlices ? request.TileSlices : null;

    private static string? Step(Proto.ItemProgress progress) => progress.HasStep ? progress.Step : null;

    private static SubjectState? Only(Proto.GetSubjects query) => query.HasOnly ? FromWire(query.Only) : null;

    private static DateTimeOffset? Ended(Proto.JobView job) => job.HasEnded ? ToTime(job.Ended) : null;

    [UserMapping(Default = false)]
    private static double? ScansPerMinute(Proto.JobView job) => job.HasScansPerMinute ? job.ScansPerMinute : null;

    [UserMapping(Default = false)]
    private static double? SecondsLeft(Proto.JobView job) => job.HasSecondsLeft ? job.SecondsLeft : null;
}
