using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Planning;

/// <summary>A validated sequence of steps.</summary>
internal sealed class Pipeline
{
    public const int MaxSteps = 100;

    public Pipeline(IReadOnlyList<StepCall> calls)
    {
        if (calls.Count is 0 or > MaxSteps)
            throw new InputException(
                "the pipeline",
                $"it has {calls.Count} steps",
                $"Give it between 1 and {MaxSteps}."
            );
        Calls = calls;
        for (int i = 0; i < calls.Count; i++)
            CheckNames(calls[i], [.. calls.Take(i)]);

        Schedule = new(new Dataflow(calls, canFit: !IsAnatomical));

        CheckOutputs();
        CheckPerScanParameters();
    }

    /// <summary>The steps as the user gave them.</summary>
    public IReadOnlyList<StepCall> Calls { get; }

    public Schedule Schedule { get; }

    /// <summary>Whether the pipeline starts from a 3D image such as a T1, rather than from diffusion data.</summary>
    public bool IsAnatomical => Calls[0].Step.Takes.Contains(Kinds.Anatomy) || InputMap is not null;

    /// <summary>The name of the map that the input is, if it is one.</summary>
    public string? InputMap => Calls[0].Step.InputMapOf(Calls[0]);

    /// <summary>The steps as text, the form in which they are sent with a job and stored in records.</summary>
    public IReadOnlyList<string> Texts => [.. Calls.Select(call => call.ToString())];

    /// <summary>The columns of the user's tables that the steps take parameters from.</summary>
    public IReadOnlyList<string> Columns =>
        [.. Calls.SelectMany(call => call.PerScanParameters.SelectMany(call.ColumnsOf))];

    /// <summary>A warning if no step writes anything, otherwise null.</summary>
    public string? Unwritten =>
        Schedule.Calls.Any(call => call.Step.Writes(call).Any())
            ? null
            : "This pipeline writes only masks and the report. Add the step `save` for tensors, or `maps` for FA and MD.";

    /// <summary>How this pipeline reads scans, with a request's options.</summary>
    public ReadingRules Rules(JobRequest request) =>
        Schedule.Calls.Aggregate(
            new ReadingRules(request.TensorFormat)
            {
                Gradients = new(
                    Schedule.Calls.Max(call => call.Step.B0ThresholdOf(call)) ?? Shell.DefaultB0Threshold,
                    ScaleBValues: !request.NoBvalueScaling
                ),
            },
            (rules, call) => call.Step.AdjustRules(call, rules)
        );

    /// <summary>The pipeline with one scan's cells filled into its parameters. It must have the same stages as this one.</summary>
    public Pipeline For(Scan scan)
    {
        if (!Calls.Any(call => call.PerScanParameters.Any()))
            return this;

        try
        {
            var own = new Pipeline([.. Calls.Select(call => call.For(scan))]);
            return own.Schedule.Outline.SequenceEqual(Schedule.Outline)
                ? own
                : throw new InputException(
                    "the pipeline",
                    "these values would change what the cohort steps get",
                    "Give that parameter one value for all scans."
                );
        }
        catch (InputException fault)
        {
            string cells = string.Join(", ", scan.Cells.Select(cell => $"{cell.Key} = {Prose.Quote(cell.Value)}"));
            throw new InputException($"{scan.Image}: with its cells {cells}, {fault.Message}");
        }
    }

    public ScanSetting Setting(IStorage storage, JobRequest request, Scan scan) =>
        new(storage, request, scan, Rules(request));

    public static Pipeline Parse(IEnumerable<string> steps, string folder) =>
        new([.. steps.Select(step => StepCall.Parse(step, folder))]);

    private static void CheckNames(StepCall call, StepCall[] earlier)
    {
        string[] names = [.. earlier.Select(other => other.Optional(Step.As)).OfType<string>()];
        if (call.Optional(Step.From) is { } from && !names.Contains(from))
        {
            throw call.Refusal(
                $"no earlier step names a field '{from}'",
                $"{StepCatalogue.Suggest(Spelling.Nearest(from, names))}Add as={from} to the step that makes it."
            );
        }

        if (call.Optional(Step.As) is { } name && names.Contains(name))
            throw call.Refusal($"an earlier step already names a field '{name}'", "Choose another name.");
    }

    /// <summary>A cohort part runs once, so of its step's parameters only the files can differ by scan.</summary>
    private void CheckPerScanParameters()
    {
        foreach (StepCall call in Schedule.CohortParts.Select(part => part.Call))
        {
            if (
                call.PerScanParameters.FirstOrDefault(parameter => parameter.Kind != ParameterKind.File) is
                { } parameter
            )
                throw call.Refusal(
                    $"it works on the whole cohort, so {parameter.Name}= cannot come from a column",
                    "Give one value, without braces."
                );
        }
    }

    private void CheckOutputs()
    {
        // Many file systems ignore letter case.
        var writers = new Dictionary<string, StepCall>(StringComparer.OrdinalIgnoreCase)
        {
            [Shown(OutputName.Mask, null, "")] = Calls[0],
        };
        foreach (ScheduledPart part in Schedule.Parts.DistinctBy(part => part.Call))
        {
            StepCall call = part.Call;
            IEnumerable<string> results = call
                .Step.Writes(call)
                .Select(pattern => Shown(pattern, part.Space, ModelOf(pattern, call.Available)))
                .Concat(call.Step.ResultColumns(call).Select(column => $"the column {column}"));
            foreach (string name in results)
            {
                // A NRRD file and a NIfTI file of one name would share a sidecar, which can describe only one of them.
                string key = name.Replace(".nrrd", ".nii.gz", StringComparison.Ordinal);
                if (!writers.TryAdd(key, call))
                    throw call.Refusal(
                        $"it would write {name}, and so would '{writers[key]}'",
                        "Distinguish them with desc=."
                    );
            }
        }

        // A map keeps the model that made it, whichever tensors are current.
        static string ModelOf(string pattern, AvailableValues available) =>
            available
                .FactsOf(
                    available.Maps.FirstOrDefault(map =>
                        pattern.Contains($"_param-{map.Info.Name}_", StringComparison.Ordinal)
                    ) ?? available.MainImage
                )
                .Model;

        static string Shown(string pattern, string? space, string model) =>
            OutputName.Resolve(pattern, "<source>", space, model);
    }
}
