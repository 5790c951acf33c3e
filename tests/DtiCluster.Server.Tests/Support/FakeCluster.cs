using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Nodes;
using DtiCluster.Server.Guards;
using DtiCluster.Server.Hosting;
using DtiCluster.Storage.FileSystem;
using Microsoft.Extensions.DependencyInjection;

namespace DtiCluster.Server.Tests.Support;

/// <summary>A cluster whose job, and any older copies of it, the test controls directly.</summary>
internal sealed class FakeCluster : ICluster
{
    public const string JobId = "job-1";

    public static readonly DateTimeOffset Submission = new(2026, 1, 2, 3, 4, 5, TimeSpan.Zero);

    public List<string> Keys { get; } = [];

    public JobRequest? Request { get; set; }

    public JobState State { get; set; } = JobState.Running;

    /// <summary>A letter for the state of each scan, which is a capital if the scan has a warning.</summary>
    public string Grid { get; set; } = "";

    /// <summary>False for a job that only the journal remembers.</summary>
    public bool HoldsItems { get; set; } = true;

    public int OlderJobs { get; set; }

    public bool RejectsCancellation { get; set; }

    public IReadOnlyList<ExcludedScan> Excluded { get; set; } = [];

    public string? ScalingProblem { get; set; }

    public IReadOnlyList<string> Notices { get; set; } = [];

    /// <summary>Changes the job before it is returned.</summary>
    public Func<JobView, JobView> Adjust { get; set; } = job => job;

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
        if (RejectsCancellation)
            throw new ClusterUnavailableException();
        State = jobId == JobId ? JobState.Cancelled : State;
        return Job(jobId, cancellation);
    }

    public Task<JobList> Jobs(int offset, int limit, CancellationToken cancellation)
    {
        JobView[] jobs = Request is null
            ? []
            : [.. Enumerable.Range(1, 1 + OlderJobs).Select(number => View(Request) with { Id = $"job-{number}" })];
        return Answer(new JobList(jobs.Length, [.. jobs.Skip(offset).Take(limit)]) { ScalingProblem = ScalingProblem });
    }

    public Task<JobDetail?> Job(string jobId, CancellationToken cancellation) =>
        Answer(
            Has(jobId) && Request is not null
                ? new JobDetail(View(Request) with { Id = jobId }, Request, [], [])
                {
                    Notices = Notices,
                    Excluded = Excluded,
                    Stages = [new(1, 1, "maps", true, Grid.Length, 0)],
                }
                : null
        );

    public Task<SubjectPage?> Subjects(GetSubjects query, CancellationToken cancellation)
    {
        string grid = HoldsItems ? Grid : "";
        SubjectView[] matches = [.. grid.Select(Subject).Where(query.Matches)];
        return Answer(
            Has(query.EntityId)
                ? new SubjectPage(matches.Length, [.. matches.Skip(query.Offset).Take(query.Limit)], grid)
                : null
        );
    }

    public Task<IReadOnlyList<NodeView>> Nodes(CancellationToken cancellation) => Answer(Members);

    public Task<Timeline> Timeline(DateTimeOffset since, CancellationToken cancellation) => Answer(new Timeline(Work));

    private bool Has(string jobId) => Enumerable.Range(1, 1 + OlderJobs).Any(number => jobId == $"job-{number}");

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
            Enum.GetValues<SubjectState>()
                .Single(state => SubjectPage.LetterOf(state) == char.ToLowerInvariant(letter)),
            null,
            letter == 'f' ? Cause : null,
            char.IsUpper(letter) ? [Cause] : []
        )
        {
            Scan = $"sub-{index}",
            Stage = 1,
        };

    private JobView View(JobRequest request)
    {
        int Count(string letters) => Grid.Count(letters.Contains);
        var tally = new JobTally
        {
            Scans = Grid.Length,
            Excluded = Excluded.Count,
            Done = Count("dD"),
            Warnings = Count("D"),
            Skipped = Count("s"),
            Failed = Count("f"),
            Running = Count("r"),
            Unfinished = Count("wr"),
        };
        DateTimeOffset? ended = State is JobState.Done or JobState.Cancelled ? Submission.AddMinutes(2) : null;
        var job = new JobView(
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
        )
        {
            HasReport = State == JobState.Done && !request.NoReport,
        };
        return Adjust(job);
    }
}
