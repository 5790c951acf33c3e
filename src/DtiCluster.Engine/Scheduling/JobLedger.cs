using System.Collections.Immutable;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Scheduling;

internal sealed record LedgerEntry(JobAccepted Accepted, bool Cancelling = false, JobResult? Ended = null)
{
    public Job Job => Accepted.Job;
}

/// <summary>The accepted jobs, oldest first. It is the state that results from replaying the journal.</summary>
internal sealed record JobLedger(ImmutableList<LedgerEntry> Unfinished, ImmutableList<LedgerEntry> Finished)
{
    public const int MaxUnfinished = 1000;
    public const int MaxFinished = 1000;

    public static JobLedger Empty { get; } = new([], []);

    public IEnumerable<LedgerEntry> NewestFirst => Unfinished.Reverse().Concat(Finished.Reverse());

    public LedgerEntry? Find(string jobId) =>
        Unfinished.Concat(Finished).FirstOrDefault(entry => entry.Job.Id == jobId);

    /// <summary>Returns the id of the latest job that may have written to each output folder.</summary>
    public Dictionary<string, string> LatestWriters() =>
        NewestFirst
            .Where(entry => entry.Ended is null or { Tally.Scans: > 0 })
            .DistinctBy(entry => entry.Job.Request.Output)
            .ToDictionary(entry => entry.Job.Request.Output, entry => entry.Job.Id);

    /// <summary>Returns the answer to a duplicate or conflicting submission, or null if it creates a new job.</summary>
    public Submitted? Deduplicate(SubmitJob submit)
    {
        JobRequest request = submit.Request;
        if (Unfinished.Concat(Finished).FirstOrDefault(entry => entry.Accepted.Key == submit.Key) is { } known)
        {
            return AreSame(known.Job.Request, request)
                ? new(known.Job.Id, false, null)
                : Refusal($"Job {known.Job.Id} was submitted with this key and another request. Use a new key.");
        }

        if (Unfinished.Find(entry => MayCollide(entry.Job.Request, request)) is { } rival)
        {
            return !rival.Cancelling && AreSame(rival.Job.Request, request)
                ? new(rival.Job.Id, false, null)
                : Refusal(
                    $"{request.Output}: job {rival.Job.Id} is writing to this folder. Wait for it, cancel it, or choose another folder."
                );
        }

        return Unfinished.Count >= MaxUnfinished
            ? Refusal($"{MaxUnfinished} jobs are unfinished already. Submit this one later.")
            : null;
    }

    /// <summary>Returns the event that a command causes, or null if it changes nothing.</summary>
    public IJournalEvent? Decide(CancelJob cancel) =>
        Running(cancel.JobId) is { Cancelling: false } ? new CancellationRequested(cancel.JobId) : null;

    public IJournalEvent? Decide(EndJob end) => Running(end.Result.JobId) is null ? null : new JobEnded(end.Result);

    public JobLedger Apply(IJournalEvent change) =>
        change switch
        {
            JobAccepted accepted => this with { Unfinished = Unfinished.Add(new(accepted)) },
            CancellationRequested cancel when Running(cancel.JobId) is { Cancelling: false } entry => this with
            {
                Unfinished = Unfinished.Replace(entry, entry with { Cancelling = true }),
            },
            JobEnded { Result: var ended } when Running(ended.JobId) is { } entry => new(
                Unfinished.Remove(entry),
                (Finished.Count < MaxFinished ? Finished : Finished.RemoveAt(0)).Add(entry with { Ended = ended })
            ),
            _ => this,
        };

    private static Submitted Refusal(string reason) => new(null, false, reason);

    /// <summary>Jobs may share an output folder if they name different subjects.</summary>
    private static bool MayCollide(JobRequest a, JobRequest b) =>
        Path.GetRelativePath(a.Output, b.Output) == "."
        && (a.Participants.Count == 0 || b.Participants.Count == 0 || a.Participants.Intersect(b.Participants).Any());

    private static bool AreSame(JobRequest a, JobRequest b) =>
        a.Steps.SequenceEqual(b.Steps)
        && a.Participants.SequenceEqual(b.Participants)
        && a with { Steps = b.Steps, Participants = b.Participants } == b;

    private LedgerEntry? Running(string jobId) => Unfinished.Find(entry => entry.Job.Id == jobId);
}
