using System.Globalization;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Formats.Variables;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>
/// The scans that enter a model, arranged as its rows. A subject's scans are not independent, so they are averaged into
/// one row, or in a paired design into one row for each session and tested value. With repeated=, and when nothing is
/// tested, each scan is a row.
/// </summary>
internal sealed class Sample
{
    private const string SubjectColumn = "subject";

    private readonly ModelRequest request;
    private readonly IReadOnlyList<Scan> cohort;
    private readonly ScanColumns columns;
    private readonly List<(string[] Sources, string Reason)> leftOut = [];
    private readonly Dictionary<string, Variable> variables;

    // Each row's scans, by their indices in the cohort.
    private readonly int[][] members;

    public Sample(ModelRequest request, IReadOnlyList<Scan> cohort)
    {
        this.request = request;
        this.cohort = cohort;
        columns = new(cohort);
        Dictionary<string, Variable> ofScans = request.Columns.ToDictionary(
            name => name,
            name => Require(name, request.ReadsAsLabels(name)),
            StringComparer.OrdinalIgnoreCase
        );
        Variable? families =
            request.ClusterColumn is { } column && !IsSubject(column) ? Require(column, asLabels: true) : null;
        int[][] subjects =
        [
            .. WithValues(ofScans.Values.Append(families).OfType<Variable>())
                .GroupBy(scan => cohort[scan].Subject ?? cohort[scan].Source, (_, own) => own.ToArray()),
        ];
        Variable[] tested = [.. request.TestedColumns.Select(name => ofScans[name])];
        int[][][] rows =
            request.IsPaired ? Pair(subjects, tested)
            : request.ClusterColumn is null && tested.Length > 0 ? Pool(subjects, tested)
            : [.. subjects.Select(own => own.Chunk(1).ToArray())];

        members = [.. rows.SelectMany(own => own)];
        Subjects = [.. rows.Select(own => Array.ConvertAll(own, row => Array.ConvertAll(row, scan => cohort[scan])))];
        Rows = [.. Subjects.SelectMany(own => own)];
        Scans = [.. Rows.SelectMany(row => row)];
        SubjectOfRow = [.. Subjects.SelectMany((own, subject) => own.Select(_ => subject))];
        Clusters =
            !request.IsRobust ? null
            : families is null ? SubjectOfRow
            : ClustersOf(families, subjects);
        foreach (Variable variable in ofScans.Values.Where(variable => !variable.IsNumeric))
            CheckOneValuePerRow(variable);
        variables = ofScans.ToDictionary(
            pair => pair.Key,
            pair => OfRows(pair.Value),
            StringComparer.OrdinalIgnoreCase
        );
    }

    public bool IsPaired => request.IsPaired;

    /// <summary>Each subject's rows.</summary>
    public IReadOnlyList<Scan[][]> Subjects { get; }

    /// <summary>Each row's scans, subject by subject.</summary>
    public IReadOnlyList<Scan[]> Rows { get; }

    /// <summary>The scans, row by row. Features for this sample have their rows in this order.</summary>
    public IReadOnlyList<Scan> Scans { get; }

    public IReadOnlyList<int> SubjectOfRow { get; }

    /// <summary>Each row's cluster, for the sandwich estimator. Null if the errors are taken to be exchangeable.</summary>
    public IReadOnlyList<int>? Clusters { get; }

    /// <summary>For each row, the indices of its scans among <see cref="Scans"/>.</summary>
    public int[][] ScansOfRows
    {
        get
        {
            int next = 0;
            return [.. Rows.Select(row => Array.ConvertAll(row, _ => next++))];
        }
    }

    /// <summary>The usable columns that the model does not name, with a value for each row.</summary>
    public IEnumerable<Variable> Others =>
        columns
            .Names.Except(
                [ScanColumns.Session, request.ClusterColumn ?? "", .. variables.Keys],
                StringComparer.OrdinalIgnoreCase
            )
            .Select(name => columns.Read(name))
            .Where(variable => variable.Fault is null)
            .Select(OfRows);

    public IReadOnlyList<(string[] Sources, string Reason)> LeftOut => leftOut;

    /// <summary>The number of rows in each block within which rows are exchangeable.</summary>
    public int[] BlockSizes => IsPaired ? [.. Subjects.Select(rows => rows.Length)] : [Rows.Count];

    /// <summary>The name of a row or a subject in tables and messages.</summary>
    public static string NameOf(IReadOnlyList<Scan> own) =>
        own is [var only] ? only.Source
        : own.All(scan => scan.Session is not null && scan.Session == own[0].Session)
            ? $"sub-{own[0].Subject}_ses-{own[0].Session}"
        : $"sub-{own[0].Subject}";

    public static int[] RowsOf(Variable variable, string level) =>
        [.. Enumerable.Range(0, variable.Values.Count).Where(row => variable[row] == level)];

    /// <summary>A column with a value for each row.</summary>
    public Variable Column(string name) => variables.GetValueOrDefault(name) ?? OfRows(columns.Read(name));

    /// <summary>Whether any subject has rows with different values. Rows without a value are ignored.</summary>
    public bool VariesWithinSubjects(Variable variable) =>
        SubjectOfRow
            .Zip(variable.Values)
            .Where(row => double.IsFinite(row.Second))
            .Distinct()
            .CountBy(row => row.First)
            .Any(subject => subject.Value > 1);

    private static bool IsSubject(string column) =>
        column.Equals(SubjectColumn, StringComparison.OrdinalIgnoreCase)
        || column.Equals("participant_id", StringComparison.OrdinalIgnoreCase);

    private static bool Varies(Variable variable, int[] own) => own.Any(scan => variable[scan] != variable[own[0]]);

    private Variable Require(string name, bool asLabels)
    {
        Variable variable = columns.Read(name, asLabels);
        if (variable.Levels.Count == 0)
        {
            string known =
                columns.Names.Count > 0
                    ? $"The columns are {Prose.List([.. columns.Names.Select(Prose.Quote)])}. "
                    : "";
            throw request.Call.Refusal(
                $"no scan has a value in the column {Prose.Quote(name)}",
                $"{StepCatalogue.Suggest(Spelling.Nearest(name, columns.Names))}{known}"
                    + "Columns come from participants.tsv or a manifest."
            );
        }

        return variable.Fault is var (cause, fix) ? throw request.Call.Refusal(cause, fix) : variable;
    }

    /// <summary>The scans that have a value in each of these columns. The others are recorded as left out.</summary>
    private List<int> WithValues(IEnumerable<Variable> needed)
    {
        List<int> kept = [.. Enumerable.Range(0, cohort.Count)];
        foreach (Variable variable in needed)
        {
            LeaveOut(
                kept.Where(scan => variable[scan] is null),
                $"they have no value in the column {Prose.Quote(variable.Name)}"
            );
            kept.RemoveAll(scan => variable[scan] is null);
        }

        return kept;
    }

    private void LeaveOut(IEnumerable<int> scans, string reason)
    {
        if (scans.Select(scan => cohort[scan].Source).ToArray() is [_, ..] sources)
            leftOut.Add((sources, reason));
    }

    private int[][][] Pool(int[][] subjects, Variable[] tested)
    {
        foreach (Variable variable in tested)
        {
            if (subjects.FirstOrDefault(own => Varies(variable, own)) is [var scan, ..])
                throw request.Call.Refusal(
                    $"sub-{cohort[scan].Subject} has scans in more than one group of {Prose.Quote(variable.Name)}, "
                        + "and the test is for independent groups",
                    "Add repeated=subject to use every visit, or paired=true to test only the change within subjects."
                );
        }

        return [.. subjects.Select(own => new[] { own })];
    }

    private int[][][] Pair(int[][] subjects, Variable[] tested)
    {
        Variable[] within = [.. tested.Where(variable => subjects.Any(own => Varies(variable, own)))];
        if (within.Length == 0)
        {
            throw request.Call.Refusal(
                $"with paired=true the column {Prose.Quote(tested[0].Name)} must vary within subjects, and it does in none",
                "Test by=session, or a column of sessions.tsv; or leave paired= out."
            );
        }

        int[][] varied = [.. subjects.Where(own => within.Any(variable => Varies(variable, own)))];
        LeaveOut(
            subjects.Except(varied).SelectMany(own => own),
            $"their subjects have only one value in the column {Prose.Quote(within[0].Name)}"
        );
        string ValuesOf(int scan) => string.Join('\t', within.Select(variable => variable[scan]));
        return
        [
            .. varied.Select(own =>
                own.OrderBy(scan => within[0].Values[scan])
                    .GroupBy(scan => (ValuesOf(scan), cohort[scan].Session), (_, row) => row.ToArray())
                    .ToArray()
            ),
        ];
    }

    private int[] ClustersOf(Variable families, int[][] subjects) =>
        subjects.FirstOrDefault(own => Varies(families, own)) is [var scan, ..]
            ? throw request.Call.Refusal(
                $"the scans of sub-{cohort[scan].Subject} differ in the column {Prose.Quote(families.Name)}, "
                    + "so they would be treated as independent",
                "Use repeated=subject, or a column that groups whole subjects, such as a family."
            )
            : [.. OfRows(families).Values.Select(level => (int)level)];

    private void CheckOneValuePerRow(Variable variable)
    {
        if (Array.FindIndex(members, row => Varies(variable, row)) is >= 0 and var mixed)
        {
            throw request.Call.Refusal(
                $"the scans of {NameOf(Rows[mixed])} are averaged, and they differ in the column {Prose.Quote(variable.Name)}",
                "Use repeated=subject, which does not average them, or write n/a for the scans to leave out."
            );
        }
    }

    /// <summary>Averages numbers as the scans are averaged. Text has no value where a row's scans differ in it.</summary>
    private Variable OfRows(Variable variable)
    {
        string? CellOf(int[] row) =>
            !Varies(variable, row) ? variable[row[0]]
            : variable.IsNumeric ? row.Average(scan => variable.Values[scan]).ToString(CultureInfo.InvariantCulture)
            : null;
        return new(
            variable.Name,
            [.. members.Select((row, index) => (NameOf(Rows[index]), CellOf(row)))],
            variable.IsLabels
        );
    }
}
