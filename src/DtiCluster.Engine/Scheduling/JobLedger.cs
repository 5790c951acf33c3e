using System.Collections.Immutable;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Jobs;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Engine.Scheduling;

internal sealed record JobAccepted(Job Job, string Key, DateTimeOffset At) : IWireMessage;

internal sealed record LedgerEntry(JobAccepted Accepted, bool Cancelling = false, JobEnded? Ended = null)
{
    public Job Job => Accepted.Job;
}

/// <summary>
/// The jobs that have been accepted, oldest first. Its events are the journal: <see cref="JobAccepted"/>,
/// <see cref="CancelJob"/> and <see cref="JobEnded"/>.
/// </summary>
internal sealed record JobLedger(ImmutableList<LedgerEntry> Unfinished, ImmutableList<LedgerEntry> Finished)
{
    public const int MostUnfinished = 1000;
    public const int MostFinished = 1000;

    public static JobLedger Empty { get; } = new([], []);

    public IEnumerable<LedgerEntry> NewestFirst => Unfinished.Reverse().Concat(Finished.Reverse());

    public LedgerEntry? Find(string jobId) =>
        Unfinished.Concat(Finished).FirstOrDefault(entry => entry.Job.Id == jobId);

    /// <summary>The answer to a submission that makes no new job; null for one that does.</summary>
    public Submitted? Forestall(SubmitJob submit)
    {
        JobRequest request = submit.Request;
        if (Unfinished.Concat(Finished).FirstOrDefault(entry => entry.Accepted.Key == submit.Key) is { } known)
        {
            return AreSame(known.Job.Request, request)
                ? new(known.Job.Id, false, null)
                : Refusal($"Job {known.Job.Id} was submitted with this key and another request. Use a new key.");
        }

        if (
            Unfinished.Find(entry => Path.GetRelativePath(entry.Job.Request.Output, request.Output) == ".") is { } rival
        )
        {
            return !rival.Cancelling && AreSame(rival.Job.Request, request)
                ? new(rival.Job.Id, false, null)
                : Refusal(
                    $"{request.Output}: job {rival.Job.Id} is writing to this folder. Wait for it, cancel it, or choose another folder."
                );
        }

        return Unfinished.Count >= MostUnfinished
            ? Refusal($"{MostUnfinished} jobs are unfinished already. Submit this one later.")
            : null;
    }

    /// <summary>The same ledger, if the event changes nothing.</summary>
    public JobLedger Apply(object change) =>
        change switch
        {
            JobAccepted accepted => this with { Unfinished = Unfinished.Add(new(accepted)) },
            CancelJob cancel when Running(cancel.JobId) is { Cancelling: false } entry => this with
            {
                Unfinished = Unfinished.Replace(entry, entry with { Cancelling = true }),
            },
            JobEnded ended when Running(ended.JobId) is { } entry => new(
                Unfinished.Remove(entry),
                (Finished.Count < MostFinished ? Finished : Finished.RemoveAt(0)).Add(entry with { Ended = ended })
            ),
            _ => this,
        };

    private static Submitted Refusal(string reason) => new(null, false, reason);

    private static bool AreSame(JobRequest a, JobRequest b) =>
        a.Steps.SequenceEqual(b.Steps)
        && a.Participants.SequenceEqual(b.Participants)
        && a with { Steps = b.Steps, Participants = b.Participants } == b;

    private LedgerEntry? Running(string jobId) => Unfinished.Find(entry => entry.Job.Id == jobId);
}
