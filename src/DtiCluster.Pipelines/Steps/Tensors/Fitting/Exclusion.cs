using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Gradients;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps.Tensors.Fitting;

/// <summary>The volumes that the user excludes from the fit.</summary>
internal static class Exclusion
{
    private const int LastVolume = 99_999;

    public static Parameter<int[]> Option { get; } =
        new(
            "exclude",
            "volumes and ranges, such as 0,7,12-15",
            null,
            "The volumes to leave out, counted from 0. With exclude={column}, each scan has its own.",
            text => [.. text.Split(',').SelectMany(Range)]
        );

    public static void Check(StepCall call, ScanInput input)
    {
        if (call.Has(Option) && call.Get(Option).Max() is var last && last >= input.Volumes)
            throw new InputException(
                input.Image.Path,
                $"exclude= names volume {last}, and its volumes are 0 to {input.Volumes - 1}",
                "Count the volumes from 0."
            );
    }

    public static ReadingRules AddTo(ReadingRules rules, StepCall call) =>
        call.Has(Option) ? rules with { ExcludedVolumes = [.. rules.ExcludedVolumes, .. call.Get(Option)] } : rules;

    public static GradientTable Apply(StepCall call, GradientTable table) =>
        call.Has(Option) ? new([.. table.Measurements.ExceptBy(call.Get(Option), m => m.Volume)]) : table;

    /// <summary>The clause that describes the exclusion in the methods text.</summary>
    public static string Describe(StepCall call) =>
        call.Has(Option) ? $", without the volumes numbered {string.Join(", ", call.Get(Option))} (from 0)" : "";

    private static IEnumerable<int> Range(string text) =>
        Array.ConvertAll(text.Split('-'), Volume) switch
        {
            [var one] => [one],
            [var first, var last] when first <= last => Enumerable.Range(first, last - first + 1),
            _ => throw new FormatException(),
        };

    private static int Volume(string text) =>
        int.TryParse(text, out int volume) && volume <= LastVolume ? volume : throw new FormatException();
}
