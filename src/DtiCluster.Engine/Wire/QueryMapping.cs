using DtiCluster.Engine.Messages;
using Proto = DtiCluster.Engine.Wire.Generated;

namespace DtiCluster.Engine.Wire;

/// <summary>Queries and their answers, to and from Protobuf.</summary>
internal static class QueryMapping
{
    public static Proto.GetJob ToWire(this GetJob value) => new() { JobId = value.JobId };

    public static GetJob FromWire(this Proto.GetJob wire) => new(wire.JobId);

    public static Proto.GetJobs ToWire(this GetJobs value) => new() { Offset = value.Offset, Limit = value.Limit };

    public static GetJobs FromWire(this Proto.GetJobs wire) => new(wire.Offset, wire.Limit);

    public static Proto.JobTally ToWire(this JobTally value) =>
        new()
        {
            Scans = value.Scans,
            Done = value.Done,
            Skipped = value.Skipped,
            Failed = value.Failed,
            Warnings = value.Warnings,
            Running = value.Running,
            Unfinished = value.Unfinished,
            Fraction = value.Fraction,
        };

    public static JobTally FromWire(this Proto.JobTally wire) =>
        new()
        {
            Scans = wire.Scans,
            Done = wire.Done,
            Skipped = wire.Skipped,
            Failed = wire.Failed,
            Warnings = wire.Warnings,
            Running = wire.Running,
            Unfinished = wire.Unfinished,
            Fraction = wire.Fraction,
        };

    public static Proto.JobView ToWire(this JobView value)
    {
        var wire = new Proto.JobView
        {
            Id = value.Id,
            State = value.State.ToWire(),
            Input = value.Input,
            Output = value.Output,
            Submitted = value.Submitted.ToMicroseconds(),
            Tally = value.Tally.ToWire(),
        };
        if (value.Ended is { } ended)
            wire.Ended = ended.ToMicroseconds();
        if (value.Waiting is { } waiting)
            wire.Waiting = waiting;
        if (value.Error is { } error)
            wire.Error = error;
        if (value.ScansPerMinute is { } scansPerMinute)
            wire.ScansPerMinute = scansPerMinute;
        if (value.SecondsLeft is { } secondsLeft)
            wire.SecondsLeft = secondsLeft;
        return wire;
    }

    public static JobView FromWire(this Proto.JobView wire) =>
        new(
            wire.Id,
            wire.State.FromWire(),
            wire.Input,
            wire.Output,
            wire.Submitted.ToTime(),
            wire.HasEnded ? wire.Ended.ToTime() : null,
            wire.Tally.FromWire(),
            wire.HasWaiting ? wire.Waiting : null,
            wire.HasError ? wire.Error : null,
            wire.HasScansPerMinute ? wire.ScansPerMinute : null,
            wire.HasSecondsLeft ? wire.SecondsLeft : null
        );

    public static Proto.JobList ToWire(this JobList value) =>
        new() { Total = value.Total, Jobs = { value.Jobs.Select(item => item.ToWire()) } };

    public static JobList FromWire(this Proto.JobList wire) =>
        new(wire.Total, [.. wire.Jobs.Select(item => item.FromWire())]);

    public static Proto.JobDetail ToWire(this JobDetail value) =>
        new()
        {
            Job = value.Job.ToWire(),
            Request = value.Request.ToWire(),
            Warnings = { value.Warnings },
            Failures = { value.Failures.Select(item => item.ToWire()) },
            Notices = { value.Notices },
        };

    public static JobDetail FromWire(this Proto.JobDetail wire) =>
        new(
            wire.Job.FromWire(),
            wire.Request.FromWire(),
            [.. wire.Warnings],
            [.. wire.Failures.Select(item => item.FromWire())]
        )
        {
            Notices = [.. wire.Notices],
        };

    public static Proto.GetSubjects ToWire(this GetSubjects value)
    {
        var wire = new Proto.GetSubjects
        {
            EntityId = value.EntityId,
            Offset = value.Offset,
            Limit = value.Limit,
        };
        if (value.Only is { } only)
            wire.Only = only.ToWire();
        return wire;
    }

    public static GetSubjects FromWire(this Proto.GetSubjects wire) =>
        new(wire.EntityId, wire.Offset, wire.Limit, wire.HasOnly ? wire.Only.FromWire() : null);

    public static Proto.SubjectView ToWire(this SubjectView value)
    {
        var wire = new Proto.SubjectView
        {
            Index = value.Index,
            Name = value.Name,
            State = value.State.ToWire(),
            Warnings = { value.Warnings },
        };
        if (value.Step is { } step)
            wire.Step = step;
        if (value.Error is { } error)
            wire.Error = error;
        return wire;
    }

    public static SubjectView FromWire(this Proto.SubjectView wire) =>
        new(
            wire.Index,
            wire.Name,
            wire.State.FromWire(),
            wire.HasStep ? wire.Step : null,
            wire.HasError ? wire.Error : null,
            [.. wire.Warnings]
        );

    public static Proto.SubjectPage ToWire(this SubjectPage value) =>
        new()
        {
            Total = value.Total,
            Subjects = { value.Subjects.Select(item => item.ToWire()) },
            Grid = value.Grid,
        };

    public static SubjectPage FromWire(this Proto.SubjectPage wire) =>
        new(wire.Total, [.. wire.Subjects.Select(item => item.FromWire())], wire.Grid);

    public static Proto.WorkerView ToWire(this WorkerView value) =>
        new()
        {
            Address = value.Address,
            Capacity = value.Capacity.ToWire(),
            Status = value.Status.ToWire(),
            Load = value.Load.ToWire(),
        };

    public static WorkerView FromWire(this Proto.WorkerView wire) =>
        new(wire.Address, wire.Capacity.FromWire(), wire.Status.FromWire(), wire.Load.FromWire());

    public static Proto.WorkerList ToWire(this WorkerList value) =>
        new() { Workers = { value.Workers.Select(item => item.ToWire()) } };

    public static WorkerList FromWire(this Proto.WorkerList wire) =>
        new([.. wire.Workers.Select(item => item.FromWire())]);

    public static Proto.GetTimeline ToWire(this GetTimeline value) => new() { Since = value.Since.ToMicroseconds() };

    public static GetTimeline FromWire(this Proto.GetTimeline wire) => new(wire.Since.ToTime());

    public static Proto.WorkerTimeline ToWire(this WorkerTimeline value) =>
        new() { Address = value.Address, Spans = { value.Spans.Select(item => item.ToWire()) } };

    public static WorkerTimeline FromWire(this Proto.WorkerTimeline wire) =>
        new(wire.Address, [.. wire.Spans.Select(item => item.FromWire())]);

    public static Proto.Timeline ToWire(this Timeline value) =>
        new() { Workers = { value.Workers.Select(item => item.ToWire()) } };

    public static Timeline FromWire(this Proto.Timeline wire) => new([.. wire.Workers.Select(item => item.FromWire())]);
}
