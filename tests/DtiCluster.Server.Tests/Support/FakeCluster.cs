using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Nodes;
using DtiCluster.Server.Guards;
using DtiCluster.Server.Hosting;
using DtiCluster.Storage.FileSystem;
using Microsoft.Extensions.DependencyInjection;

namespace DtiCluster.Server.Tests.Support;

/// <summary>A cluster with one job at most, whose state the test sets directly.</summary>
internal sealed class FakeCluster : ICluster
{
    public const string JobId = "job-1";

    private static readonly DateTimeOffset Submission = new(2026, 1, 2, 3, 4, 5, TimeSpan.Zero);

    public List<string> Keys { get; } = [];

    public JobRequest? Request { get; set; }

    public JobState State { get; set; } = JobState.Running;

    /// <summary>A letter for the state of each scan.</summary>
    public string Grid { get; set; } = "";

    public string Cause { get; set; } = "the file is empty";

    public IReadOnlyList<NodeView> Members { get; set; } = [];

    public IReadOnlyList<WorkerTimeline> Work { get; set; } = [];

    /// <summary>How many of the next calls take effect and then lose their answer.</summary>
    public int AnswersToLose { get; set; }

    public Task<TestHost> Serve(WebSettings settings, string dataRoot) =>
        TestHost.Start(
            settings,
            app => app.MapCoordinator(),
            services =>
                services
                    .AddSingleton<ICluster>(this)
                    .AddSingleton(new ConfinedStorage(LocalStorage.Instance, [dataRoot]))
                    .AddCoordinatorWeb()
        );

    public Task<Submitted> Submit(string key, JobRequest request, CancellationToken cancellation)
    {
        Submitted answer =
            Request is null || Keys.Contains(key)
                ? new(JobId, Request is null, null)
                : new(null, false, "Another job has that folder.");
        Request ??= request;
        Keys.Add(key);
        return Answer(answer);
    }

    public Task<JobDetail?> Cancel(string jobId, CancellationToken cancellation)
    {
        State = jobId == JobId ? JobState.Cancelled : State;
        return Job(jobId, cancellation);
    }

    public Task<JobList> Jobs(int offset, int limit, CancellationToken cancellation) =>
        Answer(Request is null ? new JobList(0, []) : new(1, [View(Request)]));

    public Task<JobDetail?> Job(string jobId, CancellationToken cancellation) =>
        Answer(jobId == JobId && Request is not null ? new JobDetail(View(Request), Request, [], []) : null);

    public Task<SubjectPage?> Subjects(
        string jobId,
        int offset,
        int limit,
        SubjectState? only,
        CancellationToken cancellation
    )
    {
        SubjectView[] matches = [.. Grid.Select(Subject).Where(subject => only is null || subject.State == only)];
        return Answer(
            jobId == JobId ? new SubjectPage(matches.Length, [.. matches.Skip(offset).Take(limit)], Grid) : null
        );
    }

    public Task<IReadOnlyList<NodeView>> Nodes(CancellationToken cancellation) => Answer(Members);

    public Task<Timeline> Timeline(DateTimeOffset since, CancellationToken cancellation) => Answer(new Timeline(Work));

    private Task<T> Answer<T>(T answer)
    {
        if (AnswersToLose == 0)
            return Task.FromResult(answer);
        AnswersToLose--;
        throw new ClusterUnavailableException();
    }

    private SubjectView Subject(char letter, int index) =>
        new(
            index,
            $"sub-{index}",
            Enum.GetValues<SubjectState>().Single(state => SubjectPage.LetterOf(state) == letter),
            null,
            letter == 'f' ? Cause : null,
            []
        );

    private JobView View(JobRequest request)
    {
        int Count(string letters) => Grid.Count(letters.Contains);
        var tally = new JobTally
        {
            Scans = Grid.Length,
            Done = Count("d"),
            Skipped = Count("s"),
            Failed = Count("f"),
            Running = Count("r"),
            Unfinished = Count("wr"),
        };
        DateTimeOffset? ended = State is JobState.Done or JobState.Cancelled ? Submission.AddMinutes(2) : null;
        return new(
            JobId,
            State,
            request.Input,
            request.Output,
            Submission,
            ended,
            tally,
            State == JobState.Waiting ? "No worker is up." : null,
            null,
            12,
            90
        );
    }
}
