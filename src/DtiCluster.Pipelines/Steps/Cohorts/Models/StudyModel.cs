using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Formats.Variables;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>The linear model that a step's parameters ask for. One that cannot be solved is refused.</summary>
internal sealed class StudyModel
{
    private const int LeastPerGroup = 2;

    // Where covariates widen the effect's variance more than this, they leave little of what is tested.
    private const double MostInflation = 10;

    private readonly StepCall call;

    /// <param name="components">The numbers that are tested together: 6 for a tensor.</param>
    public StudyModel(StepCall call, IReadOnlyList<Scan> scans, int components)
    {
        this.call = call;
        Sample = new(call, scans);
        Variable by = Sample.By;
        CheckVaries(by, "Choose a column with two values or more.");
        Groups = by.IsNumeric && by.Levels.Count > 2 ? [] : [.. by.Levels];
        Baseline = ChooseBaseline();
        Compared = [.. Groups.Where(group => group != Baseline)];
        Tested = IsSlope ? ColumnsOf(by) : [.. Compared.Select(group => Indicator(by, group))];

        Dropped = [.. Sample.Covariates.Where(covariate => Sample.IsPaired && !Sample.VariesWithinBlocks(covariate))];
        Covariates = [.. Sample.Covariates.Except(Dropped)];
        foreach (Variable covariate in Covariates)
            CheckVaries(covariate, "Leave it out of covariates=.");
        CheckGroups();
        CheckDegreesOfFreedom(components);
        Design = new(Tested, [.. Covariates.SelectMany(ColumnsOf)], Sample.BlockSizes);
        CheckIndependent();
    }

    public Sample Sample { get; }

    public Design Design { get; }

    /// <summary>In sorted order. A slope has none.</summary>
    public IReadOnlyList<string> Groups { get; }

    public string? Baseline { get; }

    /// <summary>The groups from which the baseline is subtracted: one for each effect.</summary>
    public IReadOnlyList<string> Compared { get; }

    public bool IsSlope => Groups.Count == 0;

    /// <summary>The columns of the design that are tested, as they were given.</summary>
    public double[][] Tested { get; }

    /// <summary>Those that are in the design.</summary>
    public IReadOnlyList<Variable> Covariates { get; }

    /// <summary>The covariates that the subjects' intercepts already allow for.</summary>
    private Variable[] Dropped { get; }

    /// <summary>Numbers as they are, and text as an indicator of each level but the first.</summary>
    public static double[][] ColumnsOf(Variable variable) =>
        variable.IsNumeric
            ? [variable.Values.ToArray()]
            : [.. variable.Levels.Skip(1).Select(level => Indicator(variable, level))];

    public int[] RowsOf(string group) =>
        [.. Enumerable.Range(0, Sample.Rows.Count).Where(row => Sample.By[row] == group)];

    /// <summary>A table's column for each effect: the stem alone, or with the name of its group.</summary>
    public string[] EffectColumns(string stem) =>
        Tested.Length == 1 ? [stem] : [.. Compared.Select(group => $"{stem}_{group}")];

    /// <summary>Names the scans that are left out, and warns of what may mislead.</summary>
    public void Tell(CohortContext context, IEnumerable<string> imbalances)
    {
        foreach ((string[] sources, string reason) in Sample.LeftOut)
            context.LeaveOut(sources, reason);
        foreach (string doubt in Doubts().Concat(imbalances))
            context.Findings.Warn(doubt);
    }

    private static double[] Indicator(Variable variable, string level) =>
        [.. variable.Values.Select((_, row) => variable[row] == level ? 1.0 : 0.0)];

    private IEnumerable<string> Doubts()
    {
        foreach (Variable covariate in Dropped)
            yield return $"The covariate {Prose.Quote(covariate.Name)} is dropped: "
                + "it is constant within subjects, so their intercepts allow for it.";
        foreach (string doubt in Covariates.Prepend(Sample.By).SelectMany(variable => variable.Doubts()))
            yield return doubt;

        var unadjusted = new Design(Tested, [], Sample.BlockSizes);
        double inflation = unadjusted
            .Tested.Zip(Design.Tested, (whole, rest) => Design.Dot(whole, whole) / Design.Dot(rest, rest))
            .Max();
        if (inflation > MostInflation)
        {
            yield return $"The covariates explain {100 - 100 / inflation:0.#}% of the variance of {Prose.Quote(Sample.By.Name)}, "
                + "so the test can find little. Check that none of them measures the same thing.";
        }
    }

    private string? ChooseBaseline()
    {
        if (call.Optional(ModelParameters.Baseline) is not { } named)
            return IsSlope ? null : Groups[0];
        string column = Prose.Quote(Sample.By.Name);
        if (IsSlope)
        {
            throw call.Refusal(
                $"the column {column} holds numbers, which give a slope and have no baseline",
                "Leave baseline= out. If the numbers name groups, start each with a letter."
            );
        }

        return Sample.By.LevelNamed(named)
            ?? throw call.Refusal(
                $"the column {column} has no group {Prose.Quote(named)}",
                $"{StepCatalogue.Suggest(Spelling.Nearest(named, Groups))}"
                    + $"The groups are {Prose.List([.. Groups.Select(Prose.Quote)])}."
            );
    }

    /// <summary>The cause of too few subjects may be that others lack a value.</summary>
    private InputException Refusal(string cause, string cure) =>
        call.Refusal(
            cause
                + string.Concat(
                    Sample.LeftOut.Select(left => $"; left out, because {left.Reason}: {Prose.List(left.Sources)}")
                ),
            cure
        );

    private void CheckVaries(Variable variable, string cure)
    {
        if (Sample.Rows.Count == 0)
            throw Refusal(
                "no scan has a value in every column of the model",
                "Fill them in, or leave a covariate out."
            );
        if (variable.Levels is [var only])
            throw Refusal(
                $"the column {Prose.Quote(variable.Name)} is constant: every subject has {Prose.Quote(only)}",
                cure
            );
    }

    private void CheckGroups()
    {
        string[] lonely = [.. Groups.Where(group => RowsOf(group).Length < LeastPerGroup)];
        string Member(string group) => $"{SizeOf(group)} ({Sample.NameOf(Sample.Rows[RowsOf(group)[0]])})";
        if (lonely.Length > 0)
        {
            throw Refusal(
                $"the groups are too small: {Prose.List([.. lonely.Select(Member), .. Groups.Except(lonely).Select(SizeOf)])}",
                $"Each needs {LeastPerGroup} subjects. Check the spelling in the column {Prose.Quote(Sample.By.Name)}, "
                    + "and write n/a for subjects to leave out."
            );
        }
    }

    private void CheckDegreesOfFreedom(int needed)
    {
        int[] taken = [.. Covariates.Select(covariate => ColumnsOf(covariate).Length)];
        int left = Math.Max(Sample.Rows.Count - Sample.BlockSizes.Length - Tested.Length - taken.Sum(), 0);
        if (left >= needed)
            return;

        string subjects = IsSlope
            ? $"there are too few subjects: {Sample.Subjects.Count}"
            : $"the groups are too small: {Prose.List([.. Groups.Select(SizeOf)])}";
        string costs = string.Concat(
            Covariates.Zip(taken, (covariate, count) => $"; {Prose.Quote(covariate.Name)} takes {count}")
        );
        string fewerCovariates = Covariates.Count > 0 ? ", or leave a covariate out" : "";
        string oneMap = needed > 1 ? ", or test one map, as with of=fa" : "";
        throw Refusal(
            $"{subjects}. Of the degrees of freedom, the test needs {needed} and has {left}{costs}",
            $"Add subjects{fewerCovariates}{oneMap}."
        );
    }

    private string SizeOf(string group) => $"{RowsOf(group).Length} in {Prose.Quote(group)}";

    private void CheckIndependent()
    {
        Variable[] owners =
        [
            .. Covariates.SelectMany(covariate => ColumnsOf(covariate).Select(_ => covariate)),
            .. Tested.Select(_ => Sample.By),
        ];
        foreach (int[] dependence in Design.Dependences)
        {
            Variable[] tied = [.. dependence.Select(column => owners[column]).Distinct()];
            if (tied is [.. var others, var last] && others.Length > 0)
            {
                string sources = ModelText.Join([.. others.Select(other => Prose.Quote(other.Name))]);
                throw Refusal(
                    $"the column {Prose.Quote(last.Name)} follows from {sources}, "
                        + "wholly or in one of its values, so their effects cannot be told apart",
                    $"Leave {Prose.Quote(others[^1].Name)} out of covariates=."
                );
            }

            // In a paired design, a covariate may well have some levels that no subject enters or leaves.
            if (tied[0] == Sample.By)
            {
                throw Refusal(
                    $"some values of the column {Prose.Quote(Sample.By.Name)} are not linked to the others by any subject",
                    "Write n/a for them, or test them in a step of their own."
                );
            }
        }
    }
}
