using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using static DtiCluster.Pipelines.Steps.Cohorts.Voxels.CompareParameters;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>A comparison in words.</summary>
internal static class ComparisonText
{
    /// <summary>What was done, without a full stop.</summary>
    public static string Methods(StepCall call, Comparison comparison)
    {
        StudyModel model = comparison.Model;
        string subjects = AllowsGaps(call)
            ? $"at least {100 * call.Get(MinCoverage):0.#}% of the subjects"
            : "every subject";
        string fa = call.Get(MinFa) > 0 ? $" and whose mean FA reached {call.Get(MinFa)}" : "";
        string statistic =
            comparison.Map is null ? "Hotelling's T²"
            : comparison.IsSigned ? "t, two-sided"
            : "F";
        string maximum =
            call.Get(Method) == Inference.Tfce
                ? "threshold-free cluster enhancement (E = 0.5, H = 2, six neighbours)"
                : "statistic";
        string blocks = model.Sample.IsPaired ? " within subjects" : "";
        string scheme = model.Covariates.Count > 0 ? " by Freedman and Lane's method" : "";
        return $"{comparison.Title} was tested by a linear model ({statistic}) for {ModelText.Describe(model)}, "
            + $"in each of the {comparison.TestedVoxels:N0} voxels that {subjects} had{fa}. "
            + $"The family-wise error was controlled by the largest {maximum} "
            + $"in each of {call.Get(PermutationCount):N0} permutations{blocks}{scheme}";
    }

    /// <summary>What was found.</summary>
    /// <param name="cohortVoxels">Those that most subjects have.</param>
    public static string Finding(Comparison comparison, int cohortVoxels)
    {
        StudyModel model = comparison.Model;
        VoxelTest test = comparison.Test;
        string Direction(bool positive) =>
            comparison.IsSigned ? ModelText.Direction(model, positive) : $"differs with {model.Sample.By.Name}";
        string[] sides =
        [
            .. comparison
                .Clusters.SelectMany(cluster => cluster.Voxels)
                .CountBy(voxel => test.Statistic[voxel] > 0)
                .Select(side => $"{Direction(side.Key)} in {Voxels(side.Value)}"),
        ];
        string outcome =
            sides.Length > 0
                ? $"At a corrected p below {Comparison.Level}, it {string.Join(", and ", sides)}."
                : $"None has a corrected p below {Comparison.Level}: the smallest is {test.P.Min():0.###}.";
        string where =
            comparison.TestedVoxels < cohortVoxels
                ? $"{comparison.TestedVoxels:N0} of the {cohortVoxels:N0} voxels that most subjects have"
                : Voxels(cohortVoxels);
        string effect = test.Effects.Count > 0 ? $" The effect is {ModelText.Effect(model)}." : "";
        return $"{comparison.Title} was tested for {ModelText.Describe(model)}, in {where}. {outcome}{effect}";
    }

    public static string Voxels(int count) => count == 1 ? "1 voxel" : $"{count:N0} voxels";
}
