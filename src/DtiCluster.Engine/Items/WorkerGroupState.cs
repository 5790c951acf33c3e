using System.Collections.Immutable;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Items;

/// <summary>The state of every task of one attempt.</summary>
internal sealed record WorkerGroupState(ImmutableList<GroupMember> Members, bool Stopping = false)
{
    public static WorkerGroupState Of(int size) =>
        new([.. Enumerable.Range(0, size).Select(rank => new GroupMember(rank))]);

    public IEnumerable<GroupMember> Running => Members.Where(member => member.Ended is null);

    /// <summary>The ending that caused the others, or null while any task is still running.</summary>
    public TaskEnded? Result =>
        Running.Any() ? null : Members.Select(member => member.Ended!).MaxBy(ended => Precedence(ended.Ending));

    public WorkerGroupState With(TaskRunning running) =>
        With(Members[running.Rank] with { Started = true, Silence = 0 });

    /// <summary>
    /// Records the first ending of a task. No task can finish without the others, so any failure stops them all.
    /// </summary>
    public WorkerGroupState With(TaskEnded ended) =>
        Members[ended.Rank].Ended is not null
            ? this
            : With(Members[ended.Rank] with { Ended = ended }) with
            {
                Stopping = Stopping || ended.Ending != Ending.Finished,
            };

    public WorkerGroupState Ticked(int timeout) =>
        Running.Aggregate(this, (state, member) =>
            member.Silence >= timeout
                ? state.With(new TaskEnded(member.Rank, Ending.Lost))
                : state.With(member with { Silence = member.Silence + 1 })
        );

    /// <summary>
    /// Ranks a cause above its effects: when one member is lost, the transfers of the others fail too.
    /// </summary>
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
