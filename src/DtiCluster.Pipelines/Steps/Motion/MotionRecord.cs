using System.Text.Json.Nodes;
using DtiCluster.Formats.Transforms;
using DtiCluster.Numerics.Motion;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Steps.Realignment;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Motion;

/// <summary>Writes the motion estimate to the scan's confounds table and to cohort.tsv.</summary>
internal static class MotionRecord
{
    public static string FileOf(StepCall call) =>
        OutputName.Other(ConfoundsTable.Ending, call.Desc ?? ConfoundsTable.Desc);

    public static void Write(StepContext context, DiffusionVolumes volumes, MotionCorrection correction)
    {
        Movement movement = correction.Estimate.Movement;
        int[] used = movement.Protocol.Used;
        double[] displacements = [.. movement.Displacements().Where(double.IsFinite).DefaultIfEmpty()];
        context.Findings.Measure(MotionMeasures.MeanDisplacement, displacements.Average());
        context.Findings.Measure(MotionMeasures.LargestDisplacement, displacements.Max());
        context.Findings.Measure(MotionMeasures.ReplacedSlices, used.Sum(k => correction.ReplacedIn(k).Length));

        string name = FileOf(context.Call);
        StepOutput output = context.OutputFor(volumes);
        output.WriteFile(name, stream =>
            ConfoundsTable.Write(stream, movement, correction.MeasurementOf, k =>
                correction.Estimate.Residuals.DropoutsIn(k).Length
            )
        );
        output.WriteSidecar(name, "Head motion relative to the first volume.", null, Details(correction));
    }

    private static JsonObject Details(MotionCorrection correction)
    {
        JsonObject details = [];
        foreach ((string name, string? units, string description) in ConfoundsTable.Columns)
        {
            JsonNode column = details[name] = new JsonObject { ["Description"] = description };
            if (units is not null)
                column["Units"] = units;
        }

        Protocol protocol = correction.Estimate.Movement.Protocol;
        details["SliceAxis"] = $"{"ijk"[protocol.SliceAxis]}";
        if (protocol.PhaseAxis is { } axis)
            details["PhaseAxis"] = $"{"ijk"[axis]}";
        details["ReplacedSlices"] = new JsonArray([
            .. from k in protocol.Used
            from slice in correction.ReplacedIn(k)
            select new JsonObject { ["Volume"] = correction.Table[k].Volume, ["Slice"] = slice },
        ]);
        return details;
    }
}
