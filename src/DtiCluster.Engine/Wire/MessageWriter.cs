using DtiCluster.Engine.Messages;
using Google.Protobuf;
using Riok.Mapperly.Abstractions;
using Proto = DtiCluster.Engine.Wire.Generated;

namespace DtiCluster.Engine.Wire;

/// <summary>
/// Converts the engine's records to Protobuf messages. Mapperly generates the code, matching members by name, and the
/// build fails if a Protobuf field has no counterpart.
/// </summary>
[Mapper(
    EnumMappingStrategy = EnumMappingStrategy.ByName,
    RequiredMappingStrategy = RequiredMappingStrategy.Target,
    AllowNullPropertyAssignment = false
)]
internal static partial class MessageWriter
{
    [MapDerivedType<JobAccepted, Proto.JobAccepted>]
    [MapDerivedType<CancellationRequested, Proto.CancellationRequested>]
    [MapDerivedType<SubmitJob, Proto.SubmitJob>]
    [MapDerivedType<Submitted, Proto.Submitted>]
    [MapDerivedType<CancelJob, Proto.CancelJob>]
    [MapDerivedType<RunJob, Proto.RunJob>]
    [MapDerivedType<JobUpdate, Proto.JobUpdate>]
    [MapDerivedType<RunItem, Proto.RunItem>]
    [MapDerivedType<DismissItem, Proto.DismissItem>]
    [MapDerivedType<ItemProgress, Proto.ItemProgress>]
    [MapDerivedType<ItemSettled, Proto.ItemSettled>]
    [MapDerivedType<Claim, Proto.Claim>]
    [MapDerivedType<Grant, Proto.Grant>]
    [MapDerivedType<ClaimRefused, Proto.ClaimRefused>]
    [MapDerivedType<ReleaseClaim, Proto.ReleaseClaim>]
    [MapDerivedType<Heartbeat, Proto.Heartbeat>]
    [MapDerivedType<RelayAlive, Proto.RelayAlive>]
    [MapDerivedType<HeartbeatHeard, Proto.HeartbeatHeard>]
    [MapDerivedType<StartTask, Proto.StartTask>]
    [MapDerivedType<PollTask, Proto.PollTask>]
    [MapDerivedType<ForgetTask, Proto.ForgetTask>]
    [MapDerivedType<TaskRunning, Proto.TaskRunning>]
    [MapDerivedType<TaskEnded, Proto.TaskEnded>]
    [MapDerivedType<GetJob, Proto.GetJob>]
    [MapDerivedType<GetJobs, Proto.GetJobs>]
    [MapDerivedType<JobList, Proto.JobList>]
    [MapDerivedType<JobDetail, Proto.JobDetail>]
    [MapDerivedType<GetSubjects, Proto.GetSubjects>]
    [MapDerivedType<SubjectPage, Proto.SubjectPage>]
    [MapDerivedType<GetWorkers, Proto.GetWorkers>]
    [MapDerivedType<WorkerList, Proto.WorkerList>]
    [MapDerivedType<GetTimeline, Proto.GetTimeline>]
    [MapDerivedType<Timeline, Proto.Timeline>]
    [MapDerivedType<NotFound, Proto.NotFound>]
    public static partial IMessage ToWire(IWireMessage message);

    public static partial Proto.JobResult ToWire(JobResult result);

    private static Proto.GetWorkers ToWire(GetWorkers _) => new();

    private static Proto.NotFound ToWire(NotFound _) => new();

    private static long ToMicroseconds(DateTimeOffset time) =>
        (time - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;
}
