using DtiCluster.Formats.Text;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Steps.Cohorts.Models;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>Warns where a map's residuals contradict what its test assumes, so that it gives too many false positives.</summary>
internal static class Assumptions
{
    /// <param name="rows">The map's values in the model's rows.</param>
    public static IEnumerable<string> Warnings(IBlockRunner runner, StudyModel model, MapFeatures map, Features rows)
    {
        if (model.Sample.IsPaired)
            yield break;
        var residuals = new ResidualSample(runner, rows, model.Hypotheses[0].Design);
        foreach (Hypothesis hypothesis in model.Hypotheses)
        {
            if (!model.Request.IsRobust && residuals.HasUnequalVariances(hypothesis.Design))
                yield return $"The variance of {map.Abbreviation} is larger {WhereLarger(hypothesis, residuals)}. "
                    + "The test assumes equal variances, so it gives too many false positives. "
                    + $"Add variance=unequal{(map.IsTensor ? ", and test one map, as with of=fa" : "")}.";
            if (model.Request.IsRobust && residuals.IsSkewed(hypothesis.Design))
                yield return $"The residuals of {map.Abbreviation} are skewed, and in the test of {Prose.Quote($"{hypothesis.Test}")} "
                    + "a few subjects or a more variable group dominate. Its corrected p-values are then too small. "
                    + "Check for outliers, and reduce the skewness by smoothing the map, by masking out the edges of "
                    + "CSF, or by testing the means of large regions.";
        }
    }

    private static string WhereLarger(Hypothesis hypothesis, ResidualSample residuals)
    {
        if (!hypothesis.ComparesGroups)
            return $"at the extremes of {Prose.Quote($"{hypothesis.Test}")}";
        (string name, int[] rows) = hypothesis.Groups.MaxBy(group => residuals.VarianceOf(group.Rows));
        double ratio =
            residuals.VarianceOf(rows) / residuals.VarianceOf(Enumerable.Range(0, hypothesis.Design.Rows).Except(rows));
        return $"in the {rows.Length} subjects of {Prose.Quote(name)}, whose standard deviation is {Math.Sqrt(ratio):0.0} times the others'";
    }
}
