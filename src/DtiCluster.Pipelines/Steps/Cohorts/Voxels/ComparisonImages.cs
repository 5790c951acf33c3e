using System.Text.Json.Nodes;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using static DtiCluster.Pipelines.Steps.Cohorts.Voxels.CompareParameters;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>The images of a comparison, with their sidecars.</summary>
internal static class ComparisonImages
{
    /// <summary>Every name that they may have. Whether the statistic is t or F depends on the cohort.</summary>
    public static IEnumerable<string> Names(StepCall call)
    {
        string[] statistics = MapOf(call) is null ? ["t2"] : ["effect", "t", "f"];
        string[] words = [.. statistics, "tfce", "pfwe", "df"];
        return words.Select(word => NameOf(word, call)).Append(MaskName(call));
    }

    public static void Write(CohortContext context, Comparison comparison)
    {
        StudyModel model = comparison.Model;
        VoxelTest test = comparison.Test;
        JsonObject details = DetailsOf(context.Call, comparison);
        StepOutput output = context.OutputFor(comparison.Space);
        void Write(
            string word,
            string description,
            IReadOnlyList<float[]> maps,
            string? units = null,
            float outside = 0
        ) =>
            output.Write(
                [
                    new OutputImage(NameOf(word, context.Call), description, maps.Count)
                    {
                        Details = details,
                        Units = units,
                    },
                ],
                (z, slice) =>
                {
                    foreach ((int volume, float[] map) in maps.Index())
                    {
                        slice[volume].Fill(outside);
                        comparison.Voxels.Scatter(map, z, slice[volume]);
                    }
                }
            );

        string tested = $"{comparison.Title}, tested for {ModelText.Describe(model)}";
        if (test.Effects.Count > 0)
            Write("effect", $"{comparison.Title}: {ModelText.Effect(model)}.", test.Effects, comparison.Units);
        Write(
            comparison.Word,
            $"{tested}: {(comparison.Map is null ? "Hotelling's " : "")}{comparison.Symbol}.",
            [test.Statistic]
        );
        string height = comparison.IsSigned ? "t, with its sign" : $"the root of {comparison.Symbol}";
        if (test.Enhanced is { } enhanced)
            Write("tfce", $"The threshold-free cluster enhancement of {height}.", [enhanced]);
        string p = comparison.IsSigned ? "Two-sided p" : "p";
        string largest = test.Enhanced is null ? "statistic" : "TFCE";
        Write(
            "pfwe",
            $"{p}, corrected for the family-wise error by the largest {largest}; 1 outside the mask.",
            [test.P],
            outside: 1
        );
        if (AllowsGaps(context.Call))
            Write(
                "df",
                "The residuals' degrees of freedom, from the subjects that have the voxel.",
                [test.DegreesOfFreedom]
            );
        output.Write(
            new(MaskName(context.Call), "The voxels that were tested.", NiftiLayout.Mask),
            comparison.Space.Mask
        );
    }

    private static JsonObject DetailsOf(StepCall call, Comparison comparison)
    {
        JsonObject details = ModelText.Details(comparison.Model);
        details["Of"] = call.Get(Of);
        details["Inference"] = Parameter.Word(call.Get(Method));
        details["Permutations"] = call.Get(PermutationCount);
        details["Voxels"] = comparison.TestedVoxels;
        details["Level"] = Comparison.Level;
        details["SignificantVoxels"] = comparison.Clusters.Sum(cluster => cluster.Voxels.Length);
        details["SmallestP"] = comparison.Test.P.Min();
        return details;
    }

    private static string NameOf(string word, StepCall call) => OutputName.OfGroup(OutputName.Map(word, call.Desc));

    private static string MaskName(StepCall call) =>
        OutputName.OfGroup(OutputName.Other("mask.nii.gz", $"compared{call.Desc}"));
}
