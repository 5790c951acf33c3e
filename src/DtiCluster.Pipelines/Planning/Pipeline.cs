using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Planning;

/// <summary>Steps in order, checked as a whole.</summary>
internal sealed class Pipeline
{
    public const int MostSteps = 100;

    public Pipeline(IReadOnlyList<StepCall> calls)
    {
        if (calls.Count is 0 or > MostSteps)
            throw new InputException(
                "the pipeline",
                $"it has {calls.Count} steps",
                $"Give it between 1 and {MostSteps}."
            );
        Calls = calls;
        for (int i = 0; i < calls.Count; i++)
        {
            StepCall[] earlier = [.. calls.Take(i)];
            CheckNames(calls[i], earlier);
            calls[i].Step.Check(calls[i], earlier);
            CheckInput(calls[i]);
        }

        Schedule = new(calls);

        CheckOutputs();
    }

    /// <summary>The steps as the user gave them.</summary>
    public IReadOnlyList<StepCall> Calls { get; }

    public Schedule Schedule { get; }

    /// <summary>Whether it starts from a 3D image such as a T1, and not from diffusion data.</summary>
    public bool IsAnatomical => Calls[0].Step.Takes.Contains(Kinds.Anatomy);

    /// <summary>The form that travels with a job and stands in records.</summary>
    public IReadOnlyList<string> Texts => [.. Calls.Select(call => call.ToString())];

    /// <summary>A warning, if no step writes anything.</summary>
    public string? Unwritten =>
        Schedule.Calls.Any(call => call.Step.Writes(call).Any())
            ? null
            : "This pipeline writes nothing but masks and the report. Add the step `save` for tensors, or `maps` for FA and MD.";

    /// <summary>How this pipeline reads scans, with a request's options.</summary>
    public ReadingRules Rules(JobRequest request) =>
        new(request.TensorFormat)
        {
            Gradients = new(
                Schedule.Calls.Max(call => call.Step.B0ThresholdOf(call)) ?? Shell.UsualB0Threshold,
                ScaleBValues: !request.NoBvalueScaling
            ),
        };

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

    private void CheckInput(StepCall call)
    {
        if (call.Step.Takes.Contains(IsAnatomical ? Kinds.Volumes : Kinds.Anatomy))
        {
            throw call.Refusal(
                "it reads another kind of image than the pipeline starts from",
                "Make it the first step of a pipeline of its own."
            );
        }
    }

    private void CheckOutputs()
    {
        // Many file systems ignore letter case.
        var writers = new Dictionary<string, StepCall>(StringComparer.OrdinalIgnoreCase)
        {
            [Shown(OutputName.Mask, null)] = Calls[0],
        };
        foreach (ScheduledPart part in Schedule.Parts.DistinctBy(part => part.Call))
        {
            foreach (string name in part.Call.Step.Writes(part.Call).Select(pattern => Shown(pattern, part.Space)))
            {
                // A NRRD and a NIfTI file of one name would share their sidecar, which could then describe only one.
                string key = name.Replace(".nrrd", ".nii.gz", StringComparison.Ordinal);
                if (!writers.TryAdd(key, part.Call))
                    throw part.Call.Refusal(
                        $"it would write {name}, and so would '{writers[key]}'",
                        "Tell them apart with desc=."
                    );
            }
        }

        static string Shown(string pattern, string? space) =>
            OutputName.Resolve(pattern, "<source>", space, TensorModel.Tensor);
    }
}
