using System.Text.Json;
using System.Text.Json.Serialization;
using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>The meaning of a work item: a stage's work on one scan, or one of the stage's cohort parts.</summary>
/// <param name="CohortPart">The index of the cohort part within the stage.</param>
internal sealed record Assignment(Position Position, Scan? Scan, int CohortPart = 0)
{
    private static readonly string[] Ordinals = ["second", "third", "fourth", "fifth"];

    /// <summary>The name of a failed cohort item that this item depends on.</summary>
    public string? FailedInput { get; init; }

    public static Assignment Of(WorkItem item) =>
        JsonSerializer.Deserialize(item.Description, JobJson.Default.Assignment)!;

    /// <summary>
    /// Creates the work item. It omits the participant's columns, which may be of any length and which only the
    /// <see cref="Roster"/> needs.
    /// </summary>
    public WorkItem ToItem(Schedule schedule)
    {
        Assignment lean = Scan is null
            ? this
            : this with
            {
                Scan = Scan with { Attributes = new Dictionary<string, string>() },
            };
        return new(Name(schedule), JsonSerializer.Serialize(lean, JobJson.Default.Assignment), Scan?.Source);
    }

    public ScheduledPart CohortPartOf(Schedule schedule) => schedule.Stages[Position.Stage].CohortParts[CohortPart];

    /// <summary>
    /// The item's name, which identifies the scan or step, the stage and the round. It also names the item's record.
    /// </summary>
    public string Name(Schedule schedule)
    {
        ScheduledStage stage = schedule.Stages[Position.Stage];
        string round = stage.IsLoop ? $", round {Position.Round}" : "";
        if (Scan is null)
            return $"{CohortPartOf(schedule).Label} (cohort{round})";
        if (stage.IsLoop)
            return $"{Scan.Source} ({stage.ScanParts[0].Label}{round})";
        int pass = schedule.PassOf(Position.Stage);
        return pass == 1
            ? Scan.Source
            : $"{Scan.Source} ({(Ordinals.ElementAtOrDefault(pass - 2) is { } ordinal ? $"{ordinal} pass" : $"pass {pass}")})";
    }

    /// <summary>The path of one of this item's files, relative to the output folder.</summary>
    public string PlaceOf(string file) => Path.Combine(Scan?.Folder ?? OutputName.Group, file);

    /// <summary>Where the cache of a value that this item gives belongs, relative to the output folder.</summary>
    public string CacheOf(Artefact value) => CacheFile.PathOf(Scan?.Source, value.CacheName(Position.Round));
}

/// <summary>
/// The scans that have reached a cohort part. The list is too long for a message, so it is stored with the job.
/// </summary>
/// <param name="Failed">The sources of the scans that have failed.</param>
internal sealed record Roster(IReadOnlyList<Scan> Scans, IReadOnlyList<string> Failed)
{
    public static Roster Read(IStorage storage, IResultStore store, Position position)
    {
        using Stream stream = storage.OpenRead(Path.Combine(store.Root, PathOf(store, position)));
        return JsonSerializer.Deserialize(stream, JobJson.Default.Roster)!;
    }

    public void Write(IResultStore store, Position position) =>
        store.Put(PathOf(store, position), stream => JsonSerializer.Serialize(stream, this, JobJson.Default.Roster));

    private static string PathOf(IResultStore store, Position position) =>
        store.NotePath($"scans-{position.Stage}-{position.Round}.json");
}

[JsonSourceGenerationOptions(RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Assignment))]
[JsonSerializable(typeof(Roster))]
[JsonSerializable(typeof(PartSelection))]
internal sealed partial class JobJson : JsonSerializerContext;
