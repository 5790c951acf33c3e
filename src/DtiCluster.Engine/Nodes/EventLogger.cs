using Akka.Actor;
using Akka.Cluster;
using Akka.Event;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;
using Microsoft.Extensions.Logging;

namespace DtiCluster.Engine.Nodes;

/// <summary>
/// Logs membership changes and Akka's own warnings. The warnings repeat every second while a node is unreachable, so
/// each is logged only once a minute.
/// </summary>
internal sealed class EventLogger(ILogger log) : UntypedActor
{
    private const long QuietMilliseconds = 60_000;

    private readonly HashSet<string> said = [];
    private long quietUntil;

    protected override void PreStart()
    {
        Context.System.EventStream.Subscribe(Self, typeof(Warning));
        Context.System.EventStream.Subscribe(Self, typeof(Error));
        Context.System.EventStream.Subscribe(Self, typeof(ClusterEvent.IMemberEvent));
        Context.System.EventStream.Subscribe(Self, typeof(ClusterEvent.IReachabilityEvent));
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case ClusterEvent.MemberUp up:
                Note(up.Member, "is up");
                break;
            case ClusterEvent.MemberRemoved removed:
                Note(removed.Member, removed.PreviousStatus == MemberStatus.Exiting ? "has left" : "has been removed");
                break;
            case ClusterEvent.ReachabilityEvent change:
                Note(change.Member, change is ClusterEvent.UnreachableMember ? "is unreachable" : "is reachable again");
                break;
            case Error { Cause: { } fault }
                when fault.StackTrace?.Contains(nameof(DtiCluster), StringComparison.Ordinal) == true:
                log.ActorFailed(fault);
                break;
            case LogEvent complaint:
                Pass($"{complaint.Message}".Split('\n')[0].Trim(), complaint.Cause?.GetBaseException().Message);
                break;
        }
    }

    private void Note(Member member, string change)
    {
        string role = member.Roles.FirstOrDefault("node");
        string address = AkkaAddress.Plain(member.Address.ToString());
        log.MemberChanged(role, address, change);
    }

    private void Pass(string complaint, string? cause)
    {
        if (Environment.TickCount64 > quietUntil)
        {
            said.Clear();
            quietUntil = Environment.TickCount64 + QuietMilliseconds;
        }

        if (said.Add(string.Concat(complaint.Where(letter => !char.IsDigit(letter)))))
            log.AkkaWarning(
                cause is null || complaint.Contains(cause, StringComparison.Ordinal)
                    ? complaint
                    : $"{complaint} ({cause})"
            );
    }
}

/// <summary>
/// Discards Akka's console output, which would repeat every message with a stack trace and not as JSON.
/// </summary>
internal sealed class SilentLogger : MinimalLogger
{
    protected override void Log(object message) { }
}
