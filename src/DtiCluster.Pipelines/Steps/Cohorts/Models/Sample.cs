using System.Globalization;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Formats.Variables;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>
/// The scans that enter a model, as its rows. A subject's scans are not independent of each other, so they are averaged
/// into one row; in a paired design, into one for each session and value of what is tested.
/// </summary>
internal sealed class Sample
{
    private readonly StepCall call;
    private readonly IReadOnlyList<Scan> scans;
    private readonly ScanColumns columns;
    private readonly List<(string[] Sources, string Reason)> leftOut = [];

    // Each row's scans, by their places in the cohort.
    private readonly int[][] members;

    public Sample(StepCall call, IReadOnlyList<Scan> scans)
    {
        this.call = call;
        this.scans = scans;
        columns = new(scans);
        IsPaired = call.Get(ModelParameters.Paired);
        Variable by = Require(call.Get(ModelParameters.By));
        Variable[] covariates = [.. call.Get(ModelParameters.Covariates, []).Select(Require)];

        List<int> kept = [.. Enumerable.Range(0, scans.Count)];
        foreach (Variable variable in covariates.Prepend(by))
        {
            LeaveOut(
                kept.Where(scan => variable[scan] is null),
                $"they have no value in the column {Prose.Quote(variable.Name)}"
            );
            kept.RemoveAll(scan => variable[scan] is null);
        }

        int[][] subjects =
        [
            .. kept.GroupBy(scan => scans[scan].Subject ?? scans[scan].Source, (_, own) => own.ToArray()),
        ];
        int[][][] rows = IsPaired ? Pair(subjects, by) : Pool(subjects, by);
        members = [.. rows.SelectMany(own => own)];
        Subjects = [.. rows.Select(own => Array.ConvertAll(own, row => Array.ConvertAll(row, scan => scans[scan])))];
        Rows = [.. Subjects.SelectMany(own => own)];
        foreach (Variable covariate in covariates.Where(covariate => !covariate.IsNumeric))
            CheckOneValuePerRow(covariate);
        By = OfRows(by);
        Covariates = [.. covariates.Select(OfRows)];
    }

    public bool IsPaired { get; }

    /// <summary>Each subject's rows.</summary>
    public IReadOnlyList<Scan[][]> Subjects { get; }

    /// <summary>Each row's scans, subject after subject.</summary>
    public IReadOnlyList<Scan[]> Rows { get; }

    public Variable By { get; }

    public IReadOnlyList<Variable> Covariates { get; }

    /// <summary>The columns that the model does not name.</summary>
    public IEnumerable<Variable> Others =>
        columns
            .Names.Except(
                [By.Name, ScanColumns.Session, .. Covariates.Select(covariate => covariate.Name)],
                StringComparer.OrdinalIgnoreCase
            )
            .Select(name => columns[name])
            .Where(variable => variable.Fault is null)
            .Select(OfRows);

    public IReadOnlyList<(string[] Sources, string Reason)> LeftOut => leftOut;

    /// <summary>How many rows lie in each block within which they are exchangeable.</summary>
    public int[] BlockSizes => IsPaired ? [.. Subjects.Select(rows => rows.Length)] : [Rows.Count];

    /// <summary>What a row or a subject is called in tables and messages.</summary>
    public static string NameOf(IReadOnlyList<Scan> own) =>
        own is [var only] ? only.Source
        : own.All(scan => scan.Session is not null && scan.Session == own[0].Session)
            ? $"sub-{own[0].Subject}_ses-{own[0].Session}"
        : $"sub-{own[0].Subject}";

    /// <summary>Rows without a value do not count.</summary>
    public bool VariesWithinBlocks(Variable variable) =>
        BlockSizes
            .SelectMany((size, block) => Enumerable.Repeat(block, size))
            .Zip(variable.Values)
            .Where(row => double.IsFinite(row.Second))
            .Distinct()
            .CountBy(row => row.First)
            .Any(block => block.Value > 1);

    private static bool Varies(Variable variable, int[] own) => own.Any(scan => variable[scan] != variable[own[0]]);

    private Variable Require(string name)
    {
        Variable variable = columns[name];
        if (variable.Levels.Count == 0)
        {
            string known =
                columns.Names.Count > 0
                    ? $"The columns are {Prose.List([.. columns.Names.Select(Prose.Quote)])}. "
                    : "";
            throw call.Refusal(
                $"no scan has a value in the column {Prose.Quote(name)}",
                $"{StepCatalogue.Suggest(Spelling.Nearest(name, columns.Names))}{known}"
                    + "Columns come from participants.tsv or a manifest."
            );
        }

        return variable.Fault is var (cause, cure) ? throw call.Refusal(cause, cure) : variable;
    }

    private void LeaveOut(IEnumerable<int> these, string reason)
    {
        if (these.Select(scan => scans[scan].Source).ToArray() is [_, ..] sources)
            leftOut.Add((sources, reason));
    }

    private int[][][] Pool(int[][] subjects, Variable by) =>
        subjects.FirstOrDefault(own => Varies(by, own)) is [var torn, ..]
            ? throw call.Refusal(
                $"sub-{scans[torn].Subject} has scans in more than one group of {Prose.Quote(by.Name)}, "
                    + "and the test is for independent groups",
                "Add paired=true to test the change within subjects, "
                    + "or list only one group's scans of each subject in a manifest."
            )
            : [.. subjects.Select(own => new[] { own })];

    private int[][][] Pair(int[][] subjects, Variable by)
    {
        int[][] varied = [.. subjects.Where(own => Varies(by, own))];
        if (varied.Length == 0)
        {
            throw call.Refusal(
                $"with paired=true the column {Prose.Quote(by.Name)} must vary within subjects, and it does in none",
                "Test by=session, or a column of sessions.tsv; or leave paired= out."
            );
        }

        LeaveOut(
            subjects.Except(varied).SelectMany(own => own),
            $"their subjects have only one value in the column {Prose.Quote(by.Name)}"
        );
        return
        [
            .. varied.Select(own =>
                own.OrderBy(scan => by.Values[scan])
                    .GroupBy(scan => (by[scan], scans[scan].Session), (_, row) => row.ToArray())
                    .ToArray()
            ),
        ];
    }

    private void CheckOneValuePerRow(Variable covariate)
    {
        if (Array.FindIndex(members, row => Varies(covariate, row)) is >= 0 and var torn)
        {
            throw call.Refusal(
                $"the scans of {NameOf(Rows[torn])} are averaged, and they differ in the column {Prose.Quote(covariate.Name)}",
                "Write n/a for the scans to leave out, or leave that covariate out."
            );
        }
    }

    /// <summary>Numbers are averaged as the scans are. Text has no value where a row's scans differ in it.</summary>
    private Variable OfRows(Variable variable)
    {
        string? CellOf(int[] row) =>
            !Varies(variable, row) ? variable[row[0]]
            : variable.IsNumeric ? row.Average(scan => variable.Values[scan]).ToString(CultureInfo.InvariantCulture)
            : null;
        return new(variable.Name, [.. members.Select((row, place) => (NameOf(Rows[place]), CellOf(row)))]);
    }
}
