using System.Text.Json.Serialization;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Planning;

/// <summary>The position of an item in its schedule, which determines the names of its caches.</summary>
/// <param name="Rounds">
/// The round of each stage so far: the last round for an earlier loop, and 0 for a stage that is not a loop.
/// </param>
internal sealed record Position(IReadOnlyList<int> Rounds)
{
    public static Position First { get; } = new([0]);

    [JsonIgnore]
    public int Stage => Rounds.Count - 1;

    [JsonIgnore]
    public int Round => Rounds[^1];

    /// <summary>
    /// The value of the given kind that the part takes at this position, or null if it comes from the input or does not
    /// exist.
    /// </summary>
    public Binding? Input(ScheduledPart part, ValueKind kind) =>
        Round > 1 && part.Carried.TryGetValue(kind, out Artefact? carried) ? new(carried, carried.CacheName(Round - 1))
        : !part.Inputs.TryGetValue(kind, out Artefact? input) ? null
        : new(input, Schedule.IsInMemoryFor(input, part) ? null : input.CacheName(Rounds[input.Producer.Stage]));

    public IEnumerable<Binding> Inputs(ScheduledPart part) =>
        part.Part.Takes.Select(kind => Input(part, kind)).OfType<Binding>();
}

/// <param name="Cache">The name of the cache that holds the value, or null if it is in memory.</param>
internal sealed record Binding(Artefact Artefact, string? Cache)
{
    /// <summary>The path of the cache, relative to the output folder.</summary>
    public string PathFor(Scan? scan) => CacheFile.PathOf(Artefact.IsOfCohort ? null : scan!.Source, Cache!);
}
