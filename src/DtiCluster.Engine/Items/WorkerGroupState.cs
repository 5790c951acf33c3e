using System.Collections.Immutable;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Items;

/// <summary>What is known of each task of one attempt.</summary>
internal sealed record WorkerGroupState(ImmutableList<GroupMember> Members, bool Stopping = false)
{
    public static WorkerGroupState Of(int size) =>
        new([.. Enumerable.Range(0, size).Select(rank => new GroupMember(rank))]);

    public IEnumerable<GroupMember> AtWork => Members.Where(member => member.Ended is null);

    /// <summary>Once all have ended: the ending that explains the others.</summary>
    public TaskEnded? Result =>
        AtWork.Any() ? null : Members.Select(member => member.Ended!).MaxBy(ended => Precedence(ended.Ending));

    public WorkerGroupState With(TaskRunning running) =>
        With(Members[running.Rank] with { Started = true, Silence = 0 });

    /// <summary>
    /// Only a task's first ending is kept. No task can finish without the others, so any bad ending stops them all.
    /// </summary>
    public WorkerGroupState With(TaskEnded ended) =>
        Members[ended.Rank].Ended is not null
            ? this
            : With(Members[ended.Rank] with { Ended = ended }) with
            {
                Stopping = Stopping || ended.Ending != Ending.Finished,
            };

    public WorkerGroupState Ticked(int timeout) =>
        AtWork.Aggregate(this, (state, member) =>
            member.Silence >= timeout
                ? state.With(new TaskEnded(member.Rank, Ending.Lost))
                : state.With(member with { Silence = member.Silence + 1 })
        );

    /// <summary>A cause ranks above its effects: when one member is lost, the others' transfers fault too.</summary>
    private static int Precedence(Ending ending) =>
        ending switch
        {
            Ending.Finished => 0,
            Ending.Stopped => 1,
            Ending.Faulted => 2,
            Ending.HandedBack => 3,
            Ending.Lost => 4,
            Ending.BadInput => 5,
            _ => throw new ArgumentOutOfRangeException(nameof(ending)),
        };

    private WorkerGroupState With(GroupMember member) => this with { Members = Members.SetItem(member.Rank, member) };
}

internal sealed record GroupMember(int Rank, bool Started = false, int Silence = 0, TaskEnded? Ended = null);
