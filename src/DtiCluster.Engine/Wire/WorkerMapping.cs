using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using Proto = DtiCluster.Engine.Wire.Generated;

namespace DtiCluster.Engine.Wire;

/// <summary>Claims on workers, and the workers' tasks, to and from Protobuf.</summary>
internal static class WorkerMapping
{
    public static Proto.Demand ToWire(this Demand value) =>
        new()
        {
            DividedBytes = value.DividedBytes,
            BytesEach = value.BytesEach,
            Tiles = value.Tiles,
            WorthSpreading = value.WorthSpreading,
            GatheredBytes = value.GatheredBytes,
        };

    public static Demand FromWire(this Proto.Demand wire) =>
        new(wire.DividedBytes, wire.BytesEach, wire.Tiles, wire.WorthSpreading) { GatheredBytes = wire.GatheredBytes };

    public static Proto.Claim ToWire(this Claim value) =>
        new()
        {
            Id = value.Id,
            JobId = value.JobId,
            Order = value.Order,
            Demand = value.Demand.ToWire(),
            Alone = value.Alone,
            Held = value.Held?.ToWire(),
        };

    public static Claim FromWire(this Proto.Claim wire) =>
        new(wire.Id, wire.JobId, wire.Order, wire.Demand.FromWire(), wire.Alone, wire.Held?.FromWire());

    public static Proto.Grant ToWire(this Grant value) =>
        new()
        {
            Id = value.Id,
            Workers = { value.Workers.Select(item => item.ToWire()) },
            BytesEach = value.BytesEach,
        };

    public static Grant FromWire(this Proto.Grant wire) =>
        new(wire.Id, [.. wire.Workers.Select(item => item.FromWire())], wire.BytesEach);

    public static Proto.ClaimRefused ToWire(this ClaimRefused value) =>
        new() { ClaimId = value.ClaimId, Reason = value.Reason };

    public static ClaimRefused FromWire(this Proto.ClaimRefused wire) => new(wire.ClaimId, wire.Reason);

    public static Proto.ReleaseClaim ToWire(this ReleaseClaim value) => new() { ClaimId = value.ClaimId };

    public static ReleaseClaim FromWire(this Proto.ReleaseClaim wire) => new(wire.ClaimId);

    public static Proto.WorkerId ToWire(this WorkerId value) =>
        new()
        {
            Incarnation = value.Incarnation,
            Address = value.Address,
            TileUrl = value.TileUrl,
        };

    public static WorkerId FromWire(this Proto.WorkerId wire) => new(wire.Incarnation, wire.Address, wire.TileUrl);

    public static Proto.Capacity ToWire(this Capacity value) =>
        new() { Threads = value.Threads, MemoryBytes = value.MemoryBytes };

    public static Capacity FromWire(this Proto.Capacity wire) => new(wire.Threads, wire.MemoryBytes);

    public static Proto.WorkerLoad ToWire(this WorkerLoad value) =>
        new()
        {
            Tasks = value.Tasks,
            ReservedBytes = value.ReservedBytes,
            ResidentBytes = value.ResidentBytes,
            TilesDone = value.TilesDone,
        };

    public static WorkerLoad FromWire(this Proto.WorkerLoad wire) =>
        new(wire.Tasks, wire.ReservedBytes, wire.ResidentBytes, wire.TilesDone);

    public static Proto.TaskSpan ToWire(this TaskSpan value) =>
        new()
        {
            JobId = value.JobId,
            Subject = value.Subject,
            Step = value.Step,
            Start = value.Start.ToMicroseconds(),
            End = value.End.ToMicroseconds(),
        };

    public static TaskSpan FromWire(this Proto.TaskSpan wire) =>
        new(wire.JobId, wire.Subject, wire.Step, wire.Start.ToTime(), wire.End.ToTime());

    public static Proto.Heartbeat ToWire(this Heartbeat value)
    {
        var wire = new Proto.Heartbeat
        {
            Worker = value.Worker.ToWire(),
            Capacity = value.Capacity.ToWire(),
            Draining = value.Draining,
            Load = value.Load.ToWire(),
            Ended = { value.Ended.Select(item => item.ToWire()) },
            Open = { value.Open.Select(item => item.ToWire()) },
            Version = value.Version,
            Number = value.Number,
            IsLast = value.IsLast,
        };
        if (value.Relay is { } relay)
            wire.Relay = relay;
        return wire;
    }

    public static Heartbeat FromWire(this Proto.Heartbeat wire) =>
        new(
            wire.Worker.FromWire(),
            wire.Capacity.FromWire(),
            wire.Draining,
            wire.Load.FromWire(),
            [.. wire.Ended.Select(item => item.FromWire())],
            [.. wire.Open.Select(item => item.FromWire())]
        )
        {
            Version = wire.Version,
            Number = wire.Number,
            Relay = wire.HasRelay ? wire.Relay : null,
            IsLast = wire.IsLast,
        };

    public static Proto.RelayAlive ToWire(this RelayAlive value) => new() { Address = value.Address };

    public static RelayAlive FromWire(this Proto.RelayAlive wire) => new(wire.Address);

    public static Proto.HeartbeatHeard ToWire(this HeartbeatHeard value) =>
        new() { Coordinators = { value.Coordinators }, Unreached = { value.Unreached } };

    public static HeartbeatHeard FromWire(this Proto.HeartbeatHeard wire) =>
        new([.. wire.Coordinators], [.. wire.Unreached]);

    public static Proto.StartTask ToWire(this StartTask value) =>
        new()
        {
            Grant = value.Grant.ToWire(),
            Rank = value.Rank,
            Job = value.Job.ToWire(),
            Item = value.Item.ToWire(),
            Attempt = value.Attempt,
        };

    public static StartTask FromWire(this Proto.StartTask wire) =>
        new(wire.Grant.FromWire(), wire.Rank, wire.Job.FromWire(), wire.Item.FromWire(), wire.Attempt);

    public static Proto.PollTask ToWire(this PollTask value) =>
        new()
        {
            GrantId = value.GrantId,
            Rank = value.Rank,
            Stop = value.Stop,
        };

    public static PollTask FromWire(this Proto.PollTask wire) => new(wire.GrantId, wire.Rank, wire.Stop);

    public static Proto.ForgetTask ToWire(this ForgetTask value) => new() { GrantId = value.GrantId };

    public static ForgetTask FromWire(this Proto.ForgetTask wire) => new(wire.GrantId);

    public static Proto.TaskRunning ToWire(this TaskRunning value) =>
        new()
        {
            Rank = value.Rank,
            Step = value.Step,
            Fraction = value.Fraction,
        };

    public static TaskRunning FromWire(this Proto.TaskRunning wire) => new(wire.Rank, wire.Step, wire.Fraction);

    public static Proto.TaskEnded ToWire(this TaskEnded value)
    {
        var wire = new Proto.TaskEnded { Rank = value.Rank, Ending = value.Ending.ToWire() };
        if (value.Error is { } error)
            wire.Error = error;
        return wire;
    }

    public static TaskEnded FromWire(this Proto.TaskEnded wire) =>
        new(wire.Rank, wire.Ending.FromWire(), wire.HasError ? wire.Error : null);
}
