using System.Runtime.Serialization;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using Proto = DtiCluster.Engine.Wire.Generated;

namespace DtiCluster.Engine.Wire;

/// <summary>Times and enumerations on the wire. Members are mapped by name, so their order in C# is free.</summary>
internal static class ScalarMapping
{
    public static long ToMicroseconds(this DateTimeOffset time) =>
        (time - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;

    public static DateTimeOffset ToTime(this long microseconds) =>
        DateTimeOffset.UnixEpoch.AddTicks(microseconds * TimeSpan.TicksPerMicrosecond);

    public static Proto.ItemStatus ToWire(this ItemStatus value) =>
        value switch
        {
            ItemStatus.Done => Proto.ItemStatus.Done,
            ItemStatus.Skipped => Proto.ItemStatus.Skipped,
            ItemStatus.Failed => Proto.ItemStatus.Failed,
            _ => throw Unknown(value),
        };

    public static ItemStatus FromWire(this Proto.ItemStatus wire) =>
        wire switch
        {
            Proto.ItemStatus.Done => ItemStatus.Done,
            Proto.ItemStatus.Skipped => ItemStatus.Skipped,
            Proto.ItemStatus.Failed => ItemStatus.Failed,
            _ => throw Unknown(wire),
        };

    public static Proto.Ending ToWire(this Ending value) =>
        value switch
        {
            Ending.Finished => Proto.Ending.Finished,
            Ending.Stopped => Proto.Ending.Stopped,
            Ending.Faulted => Proto.Ending.Faulted,
            Ending.HandedBack => Proto.Ending.HandedBack,
            Ending.Lost => Proto.Ending.Lost,
            Ending.BadInput => Proto.Ending.BadInput,
            _ => throw Unknown(value),
        };

    public static Ending FromWire(this Proto.Ending wire) =>
        wire switch
        {
            Proto.Ending.Finished => Ending.Finished,
            Proto.Ending.Stopped => Ending.Stopped,
            Proto.Ending.Faulted => Ending.Faulted,
            Proto.Ending.HandedBack => Ending.HandedBack,
            Proto.Ending.Lost => Ending.Lost,
            Proto.Ending.BadInput => Ending.BadInput,
            _ => throw Unknown(wire),
        };

    public static Proto.NodeStatus ToWire(this NodeStatus value) =>
        value switch
        {
            NodeStatus.Joining => Proto.NodeStatus.Joining,
            NodeStatus.Up => Proto.NodeStatus.Up,
            NodeStatus.Leaving => Proto.NodeStatus.Leaving,
            NodeStatus.Unreachable => Proto.NodeStatus.Unreachable,
            NodeStatus.Lost => Proto.NodeStatus.Lost,
            _ => throw Unknown(value),
        };

    public static NodeStatus FromWire(this Proto.NodeStatus wire) =>
        wire switch
        {
            Proto.NodeStatus.Joining => NodeStatus.Joining,
            Proto.NodeStatus.Up => NodeStatus.Up,
            Proto.NodeStatus.Leaving => NodeStatus.Leaving,
            Proto.NodeStatus.Unreachable => NodeStatus.Unreachable,
            Proto.NodeStatus.Lost => NodeStatus.Lost,
            _ => throw Unknown(wire),
        };

    public static Proto.JobState ToWire(this JobState value) =>
        value switch
        {
            JobState.Waiting => Proto.JobState.Waiting,
            JobState.Running => Proto.JobState.Running,
            JobState.Cancelling => Proto.JobState.Cancelling,
            JobState.Done => Proto.JobState.Done,
            JobState.Failed => Proto.JobState.Failed,
            JobState.Cancelled => Proto.JobState.Cancelled,
            _ => throw Unknown(value),
        };

    public static JobState FromWire(this Proto.JobState wire) =>
        wire switch
        {
            Proto.JobState.Waiting => JobState.Waiting,
            Proto.JobState.Running => JobState.Running,
            Proto.JobState.Cancelling => JobState.Cancelling,
            Proto.JobState.Done => JobState.Done,
            Proto.JobState.Failed => JobState.Failed,
            Proto.JobState.Cancelled => JobState.Cancelled,
            _ => throw Unknown(wire),
        };

    public static Proto.SubjectState ToWire(this SubjectState value) =>
        value switch
        {
            SubjectState.Waiting => Proto.SubjectState.Waiting,
            SubjectState.Running => Proto.SubjectState.Running,
            SubjectState.Done => Proto.SubjectState.Done,
            SubjectState.Skipped => Proto.SubjectState.Skipped,
            SubjectState.Failed => Proto.SubjectState.Failed,
            _ => throw Unknown(value),
        };

    public static SubjectState FromWire(this Proto.SubjectState wire) =>
        wire switch
        {
            Proto.SubjectState.Waiting => SubjectState.Waiting,
            Proto.SubjectState.Running => SubjectState.Running,
            Proto.SubjectState.Done => SubjectState.Done,
            Proto.SubjectState.Skipped => SubjectState.Skipped,
            Proto.SubjectState.Failed => SubjectState.Failed,
            _ => throw Unknown(wire),
        };

    private static SerializationException Unknown(Enum value) =>
        new($"{value} is no {value.GetType().Name} of this version of DtiCluster.");
}
