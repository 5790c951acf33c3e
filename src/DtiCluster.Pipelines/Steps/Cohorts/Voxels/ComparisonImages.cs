using System.Text.Json.Nodes;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Steps.Cohorts.Testing;
using static DtiCluster.Pipelines.Steps.Cohorts.Voxels.CompareParameters;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>Writes the images of a voxelwise test, with their sidecars.</summary>
internal static class ComparisonImages
{
    /// <summary>Every name that one test's images may have. Whether the statistic is t or F depends on the cohort.</summary>
    public static IEnumerable<string> Names(string map, string? desc)
    {
        string[] words =
        [
            .. map == CohortTest.Tensor.Name ? ["t2"] : new[] { "effect", "t", "f" },
            "tfce",
            "pfwe",
            "df",
        ];
        return words.Select(word => NameOf(word, desc)).Append(MaskName(desc));
    }

    public static void Write(CohortContext context, Comparison comparison)
    {
        TestOutcome outcome = comparison.Outcome;
        FeatureStatistics statistics = outcome.Statistics;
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
                    new OutputImage(NameOf(word, comparison.Desc), description, maps.Count)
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

        string title = outcome.Map.Info.Title;
        if (statistics.Effects.Count > 0)
            Write("effect", $"{title}: {outcome.Text.Effect}.", statistics.Effects, outcome.Map.Info.Units);
        Write(
            comparison.Word,
            $"{title}, tested for {outcome.Text.Description}: {(outcome.Map.IsTensor ? "Hotelling's " : "")}{outcome.Symbol}.",
            [statistics.Statistic]
        );
        if (statistics.IsEnhanced)
        {
            string height = outcome.IsSigned ? "t, with its sign" : $"the square root of {outcome.Symbol}";
            Write("tfce", $"The threshold-free cluster enhancement of {height}.", [statistics.Scores]);
        }

        Write(
            "pfwe",
            $"{(outcome.IsSigned ? "Two-sided p" : "p")}, corrected for the family-wise error by the largest "
                + $"{(statistics.IsEnhanced ? "TFCE" : "statistic")}; 1 outside the mask.",
            [statistics.P],
            outside: 1
        );
        if (AllowsGaps(context.Call))
            Write(
                "df",
                "The test's degrees of freedom, from the subjects that have the voxel.",
                [statistics.DegreesOfFreedom]
            );
        output.Write(
            new(MaskName(comparison.Desc), "The voxels that were tested.", NiftiLayout.Mask),
            comparison.Space.Mask
        );
    }

    private static JsonObject DetailsOf(StepCall call, Comparison comparison)
    {
        JsonObject details = comparison.Outcome.Text.Details();
        details["Of"] = comparison.Outcome.Map.Name;
        details["Inference"] = Parameter.Word(call.Get(Method));
        details["Permutations"] = call.Get(TestParameters.Draws);
        details["Voxels"] = comparison.TestedVoxels;
        details["Level"] = TestOutcome.Level;
        details["SignificantVoxels"] = comparison.Clusters.Sum(cluster => cluster.Voxels.Length);
        details["SmallestP"] = comparison.Statistics.P.Min();
        return details;
    }

    private static string NameOf(string word, string? desc) => OutputName.OfGroup(OutputName.Map(word, desc));

    private static string MaskName(string? desc) =>
        OutputName.OfGroup(OutputName.Other("mask.nii.gz", $"compared{desc}"));
}
