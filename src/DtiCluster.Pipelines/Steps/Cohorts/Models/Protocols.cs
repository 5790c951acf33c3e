using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Text;
using DtiCluster.Formats.Variables;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Tensors;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>FA and MD change with the b-value and the voxels' size, and no participants' table shows those.</summary>
internal static class Protocols
{
    // Scanners' b-values scatter around round ones.
    private const int RoundB = 100;

    /// <summary>None if all scans that are compared were acquired alike, or if a covariate tells the protocols apart.</summary>
    public static IEnumerable<string> Warnings(CohortPlan plan, StudyModel model)
    {
        Sample sample = model.Sample;
        StepCall? fit = EarlierSteps.Of(plan.Call, plan.Request).FirstOrDefault(call => call.Step is FitStep);
        string?[] protocols = [.. sample.Rows.Select(row => Of(plan, fit, row[0]))];
        int[] known = [.. Enumerable.Range(0, protocols.Length).Where(row => protocols[row] is not null)];
        bool AreAlikeWithin(Func<int, string?> key) =>
            known.GroupBy(key).All(rows => rows.DistinctBy(row => protocols[row]).Count() == 1);
        bool TellsApart(Variable covariate) =>
            covariate.Levels.Count < known.Length / 2 + 1 && AreAlikeWithin(row => covariate[row]);
        if (
            AreAlikeWithin(row => sample.IsPaired ? sample.Rows[row][0].Subject : "")
            || model.Covariates.Any(TellsApart)
        )
            yield break;

        string Counted(int[] rows) =>
            Prose.List([
                .. rows.Intersect(known).CountBy(row => protocols[row]!).Select(one => $"{one.Value} with {one.Key}"),
            ]);
        IEnumerable<string> groups = ValuesByGroup
            .GroupsOf(model)
            .Select(group => $"{group.Name}: {Counted(group.Rows)}");
        yield return $"The scans were not acquired alike ({string.Join("; ", groups)}). "
            + "That alone changes FA and MD, and may explain a finding. "
            + "Name each scan's protocol in a column and add it to covariates=, or keep to one protocol.";
    }

    /// <summary>Null where the input can no longer be read, though its results are there.</summary>
    private static string? Of(CohortPlan plan, StepCall? fit, Scan scan)
    {
        try
        {
            var input = ScanInput.Open(plan.Storage, scan, plan.Rules);
            GradientTable? fitted = input.Gradients;
            if (fitted is not null && fit is not null)
                fitted = FitStep.UsedShells(fit, fitted);
            IEnumerable<string> edges = Enumerable
                .Range(0, 3)
                .Select(axis => input.Image.Grid.Spacing[axis])
                .Order()
                .Select(edge => $"{edge:G2}");
            string[] shells =
            [
                .. from shell in fitted?.Shells(plan.Rules.Gradients.B0Threshold) ?? []
                where !shell.IsUnweighted
                select $"{Math.Round(shell.B / RoundB) * RoundB}",
            ];
            return $"{(shells.Length > 0 ? $"b = {string.Join('/', shells)} and " : "")}voxels of {string.Join('×', edges)} mm";
        }
        catch (InputException)
        {
            return null;
        }
    }
}
