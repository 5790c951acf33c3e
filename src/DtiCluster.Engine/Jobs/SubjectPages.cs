using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Jobs;

/// <summary>Shows a job's items in pieces that fit a message.</summary>
internal static class SubjectPages
{
    private const int MaxTextLength = 1000;
    private const int MaxWarnings = 3;

    public static SubjectPage Page(this JobProgress job, int offset, int limit, SubjectState? only)
    {
        SubjectState[] states = job.States();
        int[] matches = [.. Enumerable.Range(0, states.Length).Where(index => only is null || states[index] == only)];
        return new(
            matches.Length,
            [
                .. matches
                    .Skip(offset)
                    .Take(Math.Min(limit, SubjectPage.MaxSubjects))
                    .Select(index => job.View(index, states[index])),
            ],
            string.Concat(states.Take(SubjectPage.MaxCells).Select(state => SubjectPage.LetterOf(state)))
        );
    }

    /// <summary>The first few, cut short.</summary>
    public static IReadOnlyList<string> Truncate(IEnumerable<string> texts, int most) =>
        [.. texts.Take(most).Select(text => Faults.Cut(text, MaxTextLength))];

    private static SubjectState[] States(this JobProgress job)
    {
        var states = new SubjectState[job.Items.Count];
        foreach ((int index, Outcome? outcome) in job.Outcomes.Index())
        {
            states[index] = outcome?.Status switch
            {
                ItemStatus.Done => SubjectState.Done,
                ItemStatus.Skipped => SubjectState.Skipped,
                ItemStatus.Failed => SubjectState.Failed,
                _ => job.Active.GetValueOrDefault(index)?.Step is null ? SubjectState.Waiting : SubjectState.Running,
            };
        }

        return states;
    }

    private static SubjectView View(this JobProgress job, int index, SubjectState state)
    {
        Outcome? outcome = index < job.Outcomes.Count ? job.Outcomes[index] : null;
        string? error = outcome?.Error is { } text ? Faults.Cut(text, MaxTextLength) : null;
        return new(
            index,
            job.Items[index].Name,
            state,
            job.Active.GetValueOrDefault(index)?.Step,
            error,
            Truncate(outcome?.Warnings ?? [], MaxWarnings)
        );
    }
}
