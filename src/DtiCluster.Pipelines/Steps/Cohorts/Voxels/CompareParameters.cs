using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Steps.Cohorts.Regions;
using DtiCluster.Pipelines.Steps.Cohorts.Testing;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>The parameters of a voxelwise test, and what follows from them.</summary>
internal static class CompareParameters
{
    private const string Fa = "fa";

    public static readonly Parameter<string[]> Of = Parameter.MapNames(
        "of",
        CohortTest.Tensor.Name,
        "What is tested: the whole log tensor, or one or more maps.",
        [CohortTest.Tensor.Name, .. MapSource.ScalarMeasures]
    );

    public static readonly Parameter<Inference> Method = Parameter.Choice<Inference>(
        "inference",
        "The statistic whose maximum corrects p: each voxel's own, or its threshold-free cluster enhancement."
    );

    public static readonly Parameter<string> Mask = Parameter.File("mask", "Test only where this image is not zero.");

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

    public static MapSource[] MapsOf(StepCall call) =>
        [.. call.Get(Of).Select(name => name == CohortTest.Tensor.Name ? CohortTest.Tensor : call.ScalarMap(name))];

    public static bool HasFa(StepCall call) =>
        call.Available.Has(Kinds.Tensors) || call.Available.Maps.Any(map => map.IsNamed(Fa));

    /// <summary>The map on whose mean the results are drawn: FA, or in a cohort that has none, the first that is tested.</summary>
    public static MapSource BackgroundOf(StepCall call) => HasFa(call) ? call.Map(Fa) : MapsOf(call)[0];

    public static bool AllowsGaps(StepCall call) => call.Get(MinCoverage) < 1;

    public static CohortTest TestOf(StepCall call, IReadOnlyList<Scan> scans) =>
        new(call, scans, MapsOf(call)) { Inference = call.Get(Method), AllowsGaps = AllowsGaps(call) };

    /// <summary>The desc entity of the files of each test of each map, in the order of the outcomes.</summary>
    public static (string Map, string? Desc)[] Descs(StepCall call)
    {
        var request = new ModelRequest(call);
        string[] maps = call.Get(Of);
        return
        [
            .. from map in maps
            from test in Enumerable.Range(0, request.Tests.Count)
            select (map, TestParameters.DescOf(request, test, maps.Length > 1 ? map : null)),
        ];
    }
}
