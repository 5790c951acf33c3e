using DtiCluster.Contracts;
using DtiCluster.Formats;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tensors;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Running;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>A request that has passed every job-level check. Creating a plan writes nothing.</summary>
internal sealed class JobPlan
{
    public JobPlan(IStorage storage, JobRequest request)
    {
        Pipeline = Pipeline.Parse(request.Steps, request.Output);
        if (request.TensorFormat is not null)
            TensorFormats.Check(request.TensorFormat);
        if (request.TileSlices < 1)
        {
            throw new InputException(
                "--tile-slices",
                "a tile needs at least one slice",
                "Give a positive number, or leave the option out."
            );
        }
        foreach (string file in Pipeline.Calls.SelectMany(call => call.SharedFiles))
        {
            if (storage.Describe(file).Kind != EntryKind.File)
                throw new InputException(file, "a step names this file, but it is not there", "Check the path.");
        }

        Cohort = Cohort.Discover(
            storage,
            request.Input,
            Discovery(request) with
            {
                Anatomical = Pipeline.IsAnatomical,
                Map = Pipeline.InputMap,
                Columns = Pipeline.Columns,
                B0Threshold = Pipeline.Rules(request).Gradients.B0Threshold,
                JoinRuns = request.JoinRuns ? Pipeline.Rules(request) : null,
            }
        );
        CheckColumns(storage);
        DatasetDescription.CheckReplaceable(storage, request.Output);

        OutputFolder.CheckApart(request, Cohort);

        Origin = new(request.Input, Pipeline.Texts);
        IsPartial = request.Participants.Count > 0 || request.ParticipantLevel;
        bool wantsCohortSteps =
            Pipeline.Schedule.CohortParts.Any() && !request.ParticipantLevel && Cohort.Scans.Count > 0;
        string? keptGroup = wantsCohortSteps ? new GroupFolder(storage, request).ReasonToKeep(Cohort) : null;
        RunsCohortSteps = wantsCohortSteps && keptGroup is null;
        try
        {
            if (RunsCohortSteps)
                CheckCohort(storage, request);
        }
        catch (InputException fault)
        {
            string[] hint =
                request.Participants.Count > 0
                    ? ["To run only the per-scan steps for these subjects, add `participant` after the output folder."]
                    : [];
            throw new InputException(string.Join(' ', [fault.Message, .. Cohort.TableFaults, .. hint]));
        }

        Warnings =
        [
            .. Cohort.Warnings,
            .. new[] { keptGroup, Pipeline.Unwritten }.OfType<string>(),
            .. Previews.Values.SelectMany(preview => preview.Urgent).Distinct(),
        ];
    }

    public Pipeline Pipeline { get; }

    public Cohort Cohort { get; }

    public Origin Origin { get; }

    /// <summary>Whether the user has asked for only some subjects, or only for the per-scan steps.</summary>
    public bool IsPartial { get; }

    /// <summary>Whether the cohort steps are run. If not, the job ends after its first pass.</summary>
    public bool RunsCohortSteps { get; }

    /// <summary>Remarks on the job as a whole.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>What the cohort's steps will do, by their labels.</summary>
    public OrderedDictionary<string, CohortPreview> Previews { get; } = [];

    public static DiscoveryOptions Discovery(JobRequest request) =>
        new()
        {
            Mask = request.Mask,
            Bval = request.Bval,
            Bvec = request.Bvec,
            Grad = request.Grad,
            Participants = request.Participants,
            Desc = request.Desc,
            Space = request.Space,
            Output = request.Output,
            Exclusions = request.Exclude,
        };

    /// <summary>
    /// The warnings that the cohort steps will give, judged from the files that they name for the first scan.
    /// </summary>
    public IEnumerable<string> FileWarnings(IStorage storage, JobRequest request)
    {
        if (!RunsCohortSteps || Cohort.Scans.FirstOrDefault(scan => scan.Problem is null) is not { } first)
            return [];
        try
        {
            ScanSetting setting = Pipeline.Setting(storage, request, first);
            return
            [
                .. Pipeline
                    .Schedule.CohortParts.SelectMany(part => ((CohortPart)part.Part).FileWarnings(setting))
                    .Distinct(),
            ];
        }
        catch (InputException)
        {
            // A scan whose own atlas cannot be read fails alone, and its plan reports that.
            return [];
        }
    }

    /// <summary>
    /// Rejects errors in the cohort steps that headers and tables reveal, now rather than after hours of fitting.
    /// </summary>
    private void CheckCohort(IStorage storage, JobRequest request)
    {
        Scan[] scans = [.. Cohort.Scans.Where(scan => scan.Problem is null)];
        ScheduledPart[] parts = scans.Length > 0 ? [.. Pipeline.Schedule.CohortParts] : [];
        foreach (ScheduledPart part in parts)
        {
            var work = (CohortPart)part.Part;
            if (work.Preview(MeasuredColumns.StandIns(part.Call, work, scans, Pipeline.Schedule.Calls)) is { } preview)
                Previews[part.Label] = preview;
            work.OpenFiles(storage, scans);
        }

        var grids = parts
            .Where(part => part.Part is CohortPart { NeedsCommonGrid: true })
            .ToDictionary(part => part, _ => new List<(string, Grid)>());
        foreach (Scan scan in grids.Count > 0 ? scans : [])
        {
            try
            {
                var plan = new ScanItem(storage, request, Pipeline, scan, Position.First);
                foreach ((ScheduledPart part, List<(string, Grid)> found) in grids)
                {
                    if (plan.GridOfImages(part) is { } grid)
                        found.Add((scan.Source, grid));
                }
            }
            catch (Exception fault) when (fault is InputException or IOException or UnauthorizedAccessException)
            {
                // This scan will fail alone, and be left out.
            }
        }

        foreach ((ScheduledPart part, List<(string, Grid)> found) in grids)
            CommonGrid.Check(part.Call, found);
    }

    /// <summary>Refuses a column that no table has, unless the braces are part of the name of an existing file.</summary>
    private void CheckColumns(IStorage storage)
    {
        foreach (StepCall call in Cohort.Scans.Count > 0 ? Pipeline.Calls : [])
        {
            Scan scan = Cohort.Scans[0];
            foreach (Parameter parameter in call.PerScanParameters)
            {
                if (
                    call.ColumnsOf(parameter)
                        .FirstOrDefault(column => !scan.Cells.ContainsKey(Placeholders.Key(column)))
                        is not { } unknown
                    || call.FilesOf([parameter])
                        .Any(file => !Placeholders.StartsWithColumn(file) && InputFile.Exists(storage, scan.Fill(file)))
                )
                    continue;

                string? nearest = Spelling.Nearest(
                    unknown,
                    Cohort.Scans.SelectMany(other => other.Attributes.Keys).Distinct()
                );
                throw call.Refusal(
                    $"{parameter.Name}= refers to the column {Prose.Quote(unknown)}, which no table has",
                    string.Join(
                        ' ',
                        [
                            $"{StepCatalogue.Suggest(nearest)}Add it to the manifest, or to the participants, sessions or scans table.",
                            .. Cohort.TableFaults,
                        ]
                    )
                );
            }
        }
    }
}
