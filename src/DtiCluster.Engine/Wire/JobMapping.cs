using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using Proto = DtiCluster.Engine.Wire.Generated;

namespace DtiCluster.Engine.Wire;

/// <summary>Jobs, their items and the journal's events, to and from Protobuf.</summary>
internal static class JobMapping
{
    public static Proto.JobRequest ToWire(this JobRequest value)
    {
        var wire = new Proto.JobRequest
        {
            Input = value.Input,
            Output = value.Output,
            Steps = { value.Steps },
            Participants = { value.Participants },
            Force = value.Force,
            NoReport = value.NoReport,
            JoinRuns = value.JoinRuns,
            NoBvalueScaling = value.NoBvalueScaling,
            ParticipantLevel = value.ParticipantLevel,
        };
        if (value.Mask is { } mask)
            wire.Mask = mask;
        if (value.Bval is { } bval)
            wire.Bval = bval;
        if (value.Bvec is { } bvec)
            wire.Bvec = bvec;
        if (value.Grad is { } grad)
            wire.Grad = grad;
        if (value.TensorFormat is { } tensorFormat)
            wire.TensorFormat = tensorFormat;
        if (value.TileSlices is { } tileSlices)
            wire.TileSlices = tileSlices;
        if (value.Desc is { } desc)
            wire.Desc = desc;
        if (value.Space is { } space)
            wire.Space = space;
        return wire;
    }

    public static JobRequest FromWire(this Proto.JobRequest wire) =>
        new(wire.Input, wire.Output, [.. wire.Steps])
        {
            Mask = wire.HasMask ? wire.Mask : null,
            Bval = wire.HasBval ? wire.Bval : null,
            Bvec = wire.HasBvec ? wire.Bvec : null,
            Grad = wire.HasGrad ? wire.Grad : null,
            TensorFormat = wire.HasTensorFormat ? wire.TensorFormat : null,
            Participants = [.. wire.Participants],
            TileSlices = wire.HasTileSlices ? wire.TileSlices : null,
            Force = wire.Force,
            NoReport = wire.NoReport,
            JoinRuns = wire.JoinRuns,
            NoBvalueScaling = wire.NoBvalueScaling,
            Desc = wire.HasDesc ? wire.Desc : null,
            Space = wire.HasSpace ? wire.Space : null,
            ParticipantLevel = wire.ParticipantLevel,
        };

    public static Proto.Job ToWire(this Job value) => new() { Id = value.Id, Request = value.Request.ToWire() };

    public static Job FromWire(this Proto.Job wire) => new(wire.Id, wire.Request.FromWire());

    public static Proto.WorkItem ToWire(this WorkItem value) =>
        new()
        {
            Name = value.Name,
            Description = value.Description,
            IsScan = value.IsScan,
        };

    public static WorkItem FromWire(this Proto.WorkItem wire) => new(wire.Name, wire.Description, wire.IsScan);

    public static Proto.Outcome ToWire(this Outcome value)
    {
        var wire = new Proto.Outcome { Status = value.Status.ToWire(), Warnings = { value.Warnings } };
        if (value.Error is { } error)
            wire.Error = error;
        return wire;
    }

    public static Outcome FromWire(this Proto.Outcome wire) =>
        new(wire.Status.FromWire(), wire.HasError ? wire.Error : null, [.. wire.Warnings]);

    public static Proto.JobAccepted ToWire(this JobAccepted value) =>
        new()
        {
            Job = value.Job.ToWire(),
            Key = value.Key,
            At = value.At.ToMicroseconds(),
        };

    public static JobAccepted FromWire(this Proto.JobAccepted wire) =>
        new(wire.Job.FromWire(), wire.Key, wire.At.ToTime());

    public static Proto.CancellationRequested ToWire(this CancellationRequested value) => new() { JobId = value.JobId };

    public static CancellationRequested FromWire(this Proto.CancellationRequested wire) => new(wire.JobId);

    public static Proto.JobResult ToWire(this JobResult value)
    {
        var wire = new Proto.JobResult
        {
            JobId = value.JobId,
            At = value.At.ToMicroseconds(),
            Tally = value.Tally.ToWire(),
            Cancelled = value.Cancelled,
            Warnings = { value.Warnings },
            Failures = { value.Failures.Select(item => item.ToWire()) },
        };
        if (value.Error is { } error)
            wire.Error = error;
        return wire;
    }

    public static JobResult FromWire(this Proto.JobResult wire) =>
        new(
            wire.JobId,
            wire.At.ToTime(),
            wire.Tally.FromWire(),
            wire.Cancelled,
            wire.HasError ? wire.Error : null,
            [.. wire.Warnings],
            [.. wire.Failures.Select(item => item.FromWire())]
        );

    public static Proto.SubmitJob ToWire(this SubmitJob value) =>
        new() { Key = value.Key, Request = value.Request.ToWire() };

    public static SubmitJob FromWire(this Proto.SubmitJob wire) => new(wire.Key, wire.Request.FromWire());

    public static Proto.CancelJob ToWire(this CancelJob value) => new() { JobId = value.JobId };

    public static CancelJob FromWire(this Proto.CancelJob wire) => new(wire.JobId);

    public static Proto.Submitted ToWire(this Submitted value)
    {
        var wire = new Proto.Submitted { IsNew = value.IsNew };
        if (value.JobId is { } jobId)
            wire.JobId = jobId;
        if (value.Refusal is { } refusal)
            wire.Refusal = refusal;
        return wire;
    }

    public static Submitted FromWire(this Proto.Submitted wire) =>
        new(wire.HasJobId ? wire.JobId : null, wire.IsNew, wire.HasRefusal ? wire.Refusal : null);

    public static Proto.RunJob ToWire(this RunJob value) =>
        new()
        {
            Job = value.Job.ToWire(),
            Window = value.Window,
            Cancel = value.Cancel,
        };

    public static RunJob FromWire(this Proto.RunJob wire) => new(wire.Job.FromWire(), wire.Window, wire.Cancel);

    public static Proto.JobUpdate ToWire(this JobUpdate value) =>
        new()
        {
            JobId = value.JobId,
            Tally = value.Tally.ToWire(),
            Ready = value.Ready,
            Warnings = { value.Warnings },
        };

    public static JobUpdate FromWire(this Proto.JobUpdate wire) =>
        new(wire.JobId, wire.Tally.FromWire(), wire.Ready, [.. wire.Warnings]);

    public static Proto.RunItem ToWire(this RunItem value) =>
        new()
        {
            Job = value.Job.ToWire(),
            Index = value.Index,
            Item = value.Item.ToWire(),
            Cancel = value.Cancel,
        };

    public static RunItem FromWire(this Proto.RunItem wire) =>
        new(wire.Job.FromWire(), wire.Index, wire.Item.FromWire(), wire.Cancel);

    public static Proto.DismissItem ToWire(this DismissItem value) => new() { EntityId = value.EntityId };

    public static DismissItem FromWire(this Proto.DismissItem wire) => new(wire.EntityId);

    public static Proto.ItemProgress ToWire(this ItemProgress value)
    {
        var wire = new Proto.ItemProgress { Index = value.Index, Fraction = value.Fraction };
        if (value.Step is { } step)
            wire.Step = step;
        return wire;
    }

    public static ItemProgress FromWire(this Proto.ItemProgress wire) =>
        new(wire.Index, wire.HasStep ? wire.Step : null, wire.Fraction);

    public static Proto.ItemSettled ToWire(this ItemSettled value) =>
        new()
        {
            Index = value.Index,
            Name = value.Name,
            Outcome = value.Outcome?.ToWire(),
        };

    public static ItemSettled FromWire(this Proto.ItemSettled wire) =>
        new(wire.Index, wire.Name, wire.Outcome?.FromWire());
}
