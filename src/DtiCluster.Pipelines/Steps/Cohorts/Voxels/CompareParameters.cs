using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Steps.Cohorts.Regions;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>The parameters of a test in each voxel, and what follows from them.</summary>
internal static class CompareParameters
{
    public static readonly Parameter<string> By = ModelParameters.By with { Required = true };

    public static readonly Parameter<string> Of = Parameter.OneOf(
        "of",
        "What is tested: the whole log tensor, or one map. dm needs a diffusion-map step just before.",
        ["tensor", .. ScalarMap.All.Select(map => map.Word)]
    );

    public static readonly Parameter<Inference> Method = Parameter.Choice<Inference>(
        "inference",
        "The statistic whose maximum corrects p: each voxel's own, or its threshold-free cluster enhancement."
    );

    public static readonly Parameter<int> PermutationCount = Parameter.Whole(
        "permutations",
        1000,
        20,
        100_000,
        "How often the subjects are permuted. The smallest p is 1 over this plus 1."
    );

    public static readonly Parameter<int> Seed = Parameter.Whole(
        "seed",
        0,
        0,
        int.MaxValue,
        "The permutations depend only on this."
    );

    public static readonly Parameter<double> MinFa = Parameter.Number(
        "min-fa",
        0,
        0,
        1,
        "Test only where the cohort's mean FA reaches this."
    );

    public static readonly Parameter<double> MinCoverage = Parameter.Number(
        "min-coverage",
        1,
        0.5,
        1,
        "Test the voxels that at least this fraction of the subjects have, each in the subjects that have it."
    );

    public static readonly Parameter<string> Labels = Atlas.Labels with
    {
        Help = "An atlas whose regions name the clusters.",
    };

    /// <summary>Null for the log tensor.</summary>
    public static ScalarMap? MapOf(StepCall call) => ScalarMap.All.FirstOrDefault(map => map.Word == call.Get(Of));

    public static bool AllowsGaps(StepCall call) => call.Get(MinCoverage) < 1;

    public static StudyModel ModelOf(StepCall call, IReadOnlyList<Scan> scans) =>
        new(call, scans, CohortValues.ComponentsOf(MapOf(call)));
}
