using System.Collections.Immutable;
using DtiCluster.Engine.Workers;

namespace DtiCluster.Engine.Subjects;

/// <summary>What is known of each share of one attempt.</summary>
internal sealed record CrewState(ImmutableList<CrewMember> Members, bool Stopping = false)
{
    public static CrewState Of(int size) => new([.. Enumerable.Range(0, size).Select(rank => new CrewMember(rank))]);

    public IEnumerable<CrewMember> AtWork => Members.Where(member => member.Ended is null);

    /// <summary>Once all have ended: the ending that explains the others.</summary>
    public ShareEnded? Result =>
        AtWork.Any() ? null : Members.Select(member => member.Ended!).MaxBy(ended => ended.Ending);

    public CrewState Heard(ShareRunning running) => With(Members[running.Rank] with { Started = true, Silence = 0 });

    /// <summary>
    /// The first word counts. No share can finish without the others, so any bad ending stops them all.
    /// </summary>
    public CrewState Heard(ShareEnded ended) =>
        Members[ended.Rank].Ended is not null
            ? this
            : With(Members[ended.Rank] with { Ended = ended }) with
            {
                Stopping = Stopping || ended.Ending != Ending.Finished,
            };

    public CrewState Ticked(int patience) =>
        AtWork.Aggregate(this, (state, member) =>
            member.Silence >= patience
                ? state.Heard(new ShareEnded(member.Rank, Ending.Lost))
                : state.With(member with { Silence = member.Silence + 1 })
        );

    private CrewState With(CrewMember member) => this with { Members = Members.SetItem(member.Rank, member) };
}

internal sealed record CrewMember(int Rank, bool Started = false, int Silence = 0, ShareEnded? Ended = null);
