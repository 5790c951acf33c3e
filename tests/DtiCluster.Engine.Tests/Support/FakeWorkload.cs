using System.Collections.Concurrent;
using DtiCluster.Contracts;

namespace DtiCluster.Engine.Tests.Support;

/// <summary>Items without any imaging, whose records and fencing live in memory.</summary>
internal sealed class FakeWorkload(params string[][] stages) : IWorkload, IOpenJob
{
    private readonly ConcurrentDictionary<string, string> latest = [];
    private int holders;
    private int stage;

    public static JobRequest Request { get; } = new("/in", "/out", ["maps"]);

    public Demand Demand { get; init; } = new(800, 200, 8, false);

    public Action<string, TaskContext> Work { get; init; } = (_, _) => { };

    public Exception? OpenFault { get; init; }

    public ConcurrentDictionary<string, Outcome> Records { get; } = [];

    public ConcurrentQueue<string> Attempts { get; } = [];

    public bool Finished { get; private set; }

    public bool IsHeld => holders > 0;

    public int Scans => stages[0].Length;

    public IReadOnlyList<ExcludedScan> Excluded { get; init; } = [];

    public IReadOnlyList<string> Warnings => [];

    public static string[] Names(int count) => [.. Enumerable.Range(0, count).Select(number => $"sub-{number}")];

    public IOpenJob Open(Job job)
    {
        stage = 0;
        holders = OpenFault is null ? 1 : throw OpenFault;
        return this;
    }

    public Stage? NextStage(IReadOnlyList<Outcome> outcomes)
    {
        Assert.Equal(stage == 0 ? 0 : stages[stage - 1].Length, outcomes.Count);
        if (stage == stages.Length)
            return null;
        WorkItem[] items = [.. stages[stage].Select(name => new WorkItem(name, "", stage == 0 ? name : null))];
        StageOutline[] outlines =
        [
            .. stages.Select((names, index) => new StageOutline($"step-{index}", 0, index == 0, names.Length, 1)),
        ];
        return new(items, outlines[stage], outlines[++stage..]);
    }

    public Preparation Prepare(Job job, WorkItem item) =>
        Records.TryGetValue(item.Name, out Outcome? known) ? new(known, null) : new(null, Demand);

    public string BeginAttempt(Job job, WorkItem item)
    {
        Attempts.Enqueue(item.Name);
        return latest[item.Name] = Guid.NewGuid().ToString();
    }

    public void Run(Job job, WorkItem item, string attempt, TaskContext task) => Work(item.Name, task);

    public Outcome Commit(Job job, WorkItem item, string attempt) =>
        Records[item.Name] =
            latest[item.Name] == attempt ? new(ItemStatus.Done, null, []) : throw new StaleAttemptException();

    public bool IsLatest(Job job, WorkItem item, string attempt) => latest[item.Name] == attempt;

    public Outcome Fail(Job job, WorkItem item, string error) => Records[item.Name] = new(ItemStatus.Failed, error, []);

    public IReadOnlyList<string> ClosingWarnings { get; init; } = [];

    public IReadOnlyList<string> Finish()
    {
        Finished = true;
        return ClosingWarnings;
    }

    public void Dispose() => holders = 0;
}
