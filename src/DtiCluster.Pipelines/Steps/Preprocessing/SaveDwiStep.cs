using System.Text.Json;
using System.Text.Json.Nodes;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Writing;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Steps.Correcting;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Preprocessing;

internal sealed class SaveDwiStep : ScanStep
{
    // These keys describe the input file, and do not hold for the output.
    private static readonly string[] Outdated = ["Description", "RawSources", "SourceVolumes", "EarlierSteps", "Runs"];

    public override string Name => "save-dwi";

    public override string Summary =>
        "Writes the diffusion-weighted volumes in their current state, with their gradient table in FSL's format.";

    public override string Advice =>
        "Use it to give the corrected volumes to another tool. They are floats, and take several times the space "
        + "of the raw scan.";

    public override string Example => "save-dwi";

    public override IReadOnlyList<ValueKind> Takes => [Kinds.Volumes];

    public override bool WritesFiles => true;

    protected override IReadOnlyList<Parameter> Parameters => [];

    public override string? MethodsText(StepCall call) => null;

    public override IEnumerable<string> Writes(StepCall call) =>
        [FileOf(call, ".nii.gz"), FileOf(call, ".bval"), FileOf(call, ".bvec")];

    public override Footprint Plan(StepPlan plan)
    {
        plan.UseAcquisition();
        return new(0, plan.Bytes.Of(2));
    }

    public override void Run(StepContext context)
    {
        DiffusionVolumes volumes = context.Take(Kinds.Volumes);
        IReadOnlyList<Measurement> kept = volumes.Gradients.Measurements;
        var image = new OutputImage(FileOf(context.Call, ".nii.gz"), "Diffusion-weighted volumes.", kept.Count)
        {
            Details = Details(context.Setting.Reader.Input.Acquisition, volumes),
        };

        StepOutput output = context.OutputFor(volumes);
        output.WriteSeries(image, (index, z, plane) => volumes.Samples.Read(kept[index].Volume, z, plane));
        output.WriteFile(FileOf(context.Call, ".bval"), stream => FslGradients.WriteBval(stream, kept));
        output.WriteFile(FileOf(context.Call, ".bvec"), stream => FslGradients.WriteBvec(stream, kept, volumes.Grid));
    }

    private static string FileOf(StepCall call, string extension) =>
        OutputName.Other("dwi" + extension, call.Desc ?? "preproc");

    private static JsonObject Details(AcquisitionSidecar acquisition, DiffusionVolumes volumes)
    {
        JsonObject details = [];
        foreach ((string key, JsonElement value) in acquisition.Entries.Where(entry => !Outdated.Contains(entry.Key)))
            details[key] = JsonNode.Parse(JsonSerializer.Serialize(value));
        details.TryAdd("SkullStripped", false);
        if (acquisition.OwnSteps is { } earlier)
            details["EarlierSteps"] = JsonOutput.Strings(earlier);

        // Trace images are omitted, because other tools would mistake them for volumes with a direction.
        IReadOnlyList<Measurement> kept = volumes.Gradients.Measurements;
        if (kept.Count < volumes.Count)
            details["SourceVolumes"] = JsonOutput.Numbers(kept.Select(measurement => (double)measurement.Volume));
        return details;
    }
}
