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

/// <summary>What a work item stands for: a stage's work on one scan, or else one of its cohort parts.</summary>
/// <param name="CohortPart">Its index within the stage.</param>
internal sealed record Assignment(Position Position, Scan? Scan, int CohortPart = 0)
{
    private static readonly string[] Ordinals = ["second", "third", "fourth", "fifth"];

    /// <summary>The name of a cohort item that it needs, and that has failed.</summary>
    public string? FailedInput { get; init; }

    public static Assignment Of(WorkItem item) =>
        JsonSerializer.Deserialize(item.Description, JobJson.Default.Assignment)!;

    /// <summary>Without the participant's columns, which may be of any length. Only the <see cref="Roster"/> needs them.</summary>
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

    /// <summary>Says the scan or the step, the stage and the round. It names the item's record too.</summary>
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

    /// <summary>Where a file of this item belongs, relative to the output folder.</summary>
    public string PlaceOf(string file) => Path.Combine(Scan?.Folder ?? OutputName.Group, file);

    /// <summary>Where the cache of a value that this item gives belongs, relative to the output folder.</summary>
    public string CacheOf(Artefact value) => CacheFile.PathOf(Scan?.Source, value.CacheName(Position.Round));
}

/// <summary>
/// The scans that have reached a cohort part. The list is too long for a message, so it is a note of the job.
/// </summary>
/// <param name="Failed">The sources of the others.</param>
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
