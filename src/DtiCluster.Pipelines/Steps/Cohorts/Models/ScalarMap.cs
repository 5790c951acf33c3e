using DtiCluster.Numerics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>A map of one number that can be measured and tested.</summary>
/// <param name="Measure">Null for the diffusion map, which does not follow from one tensor.</param>
internal sealed record ScalarMap(string Word, Measure? Measure)
{
    public static ScalarMap DiffusionMap { get; } = new("dm", null);

    public static ScalarMap[] All { get; } =
    [
        .. Enum.GetValues<Measure>()
            .Where(measure => TensorMaps.ChannelsOf(measure) == 1)
            .Select(measure => new ScalarMap(Parameter.Word(measure), measure)),
        DiffusionMap,
    ];

    /// <summary>As the start of a sentence.</summary>
    public string Title(TensorModel model) =>
        Measure is { } measure ? MeasureText.Describe(measure, model).Description : "The diffusion map";

    public string? Units(TensorField field) =>
        Measure is { } measure && MeasureText.Describe(measure, field.Model).Power is > 0 and var power
            ? field.Units(power)
            : null;

    /// <summary>A diffusion map that each scan has made for itself has coordinates of its own.</summary>
    public void WarnUnlessComparable(CohortContext context)
    {
        if (context.Call.Available.FactsOf(context.Call.Map(Word).Kind).ComparisonWarning is { } warning)
            context.Findings.Warn(warning);
    }
}
