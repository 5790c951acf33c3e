using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Running;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>One job as any node sees it: its compiled pipeline, and its output folder with the records there.</summary>
internal sealed class JobContext(IStorage storage, Job job, Pipeline pipeline)
{
    public IStorage Storage => storage;

    public Job Job => job;

    public JobRequest Request => job.Request;

    public Schedule Schedule => pipeline.Schedule;

    public IResultStore Store { get; } = storage.Results(job.Request.Output, job.Id);

    public JobRecords Records => field ??= new(storage, Store);

    /// <summary>Plans an item, from the request and from what the earlier stages have left in the output folder.</summary>
    /// <param name="roster">The scans of a cohort item. By default they are read from the job's notes.</param>
    public Item Plan(Assignment work, Roster? roster = null)
    {
        if (work.FailedInput is { } failed)
            throw new InputException(
                work.Scan?.Image ?? work.Name(Schedule),
                $"'{failed}' has failed, so its result cannot be applied",
                "Fix that, and run again."
            );
        if (work.Scan is { } scan)
            return new ScanItem(storage, Request, pipeline, scan, work.Position);

        ScheduledPart part = work.CohortPartOf(Schedule);
        roster ??= Roster.Read(storage, Store, work.Position);
        IReadOnlyList<Scan> scans = MeasuredColumns.Join((CohortPart)part.Part, roster.Scans, Records);
        return new CohortItem(storage, Request, pipeline, part, work.Position, scans, roster.Failed)
        {
            NameFlaggedScans = new FlaggedScans(Schedule, Records, work.Position, scans).Warning,
        };
    }

    /// <summary>The files that later stages may write for the same scan, relative to the output folder.</summary>
    public IEnumerable<string> WrittenLater(Assignment work) =>
        work.Scan is { } scan
            ? Schedule
                .Stages.Skip(work.Position.Stage + 1)
                .SelectMany(stage => stage.ScanParts)
                .SelectMany(part => part.Files(scan.Source))
                .Select(work.PlaceOf)
            : [];

    /// <summary>The records of the items that wrote the caches that an item reads. Their hashes save reading those caches.</summary>
    public IEnumerable<ItemRecord> ProducersOf(Assignment work, Item item)
    {
        Position position = work.Position;
        IEnumerable<string> names =
            from input in item.Parts.SelectMany(part => position.Inputs(part.Scheduled))
            where input.Cache is not null
            let producer = input.Artefact.Producer
            let lastRound = position.Rounds[producer.Stage]
            let round = input.Cache == input.Artefact.CacheName(lastRound) ? lastRound : lastRound - 1
            let written = new Position([.. position.Rounds.Take(producer.Stage), round])
            from made in input.Artefact.IsOfCohort
                ? [new(written, null, Schedule.Stages[producer.Stage].CohortParts.ToList().IndexOf(producer))]
                : item.Scans.Select(scan => new Assignment(written, scan))
            select made.Name(Schedule);
        return names.Distinct().Select(Records.Success).OfType<ItemRecord>();
    }
}
