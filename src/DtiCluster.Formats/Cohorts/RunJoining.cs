using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// Makes one scan of the runs of a session: the diffusion-weighted images whose names differ only in run, acq or dir,
/// and that one tensor can describe voxel by voxel.
/// </summary>
internal sealed class RunJoining(IStorage storage, ReadingRules rules, ICollection<string> warnings)
{
    // In voxels. Scanners round their positions, and no more than that is let through.
    private const double PositionTolerance = 0.1;

    // As a share. An echo that is later by this much changes the contrast between tissues by about as much.
    private const double EchoTimeTolerance = 0.02;

    private static readonly string[] PartLabels = ["run-", "acq-", "dir-"];

    public List<Scan> Join(List<Scan> scans)
    {
        List<Scan> joined = [];
        foreach (var session in scans.GroupBy(scan => (scan.Folder, Stem: Stem(scan))))
        {
            List<List<Scan>> groups = Sort([.. session.OrderBy(RunNumber).ThenBy(Name, StringComparer.Ordinal)]);

            // Where the names that the runs share would clash, each group keeps its first run's.
            bool clash =
                session.Key.Stem == ""
                || groups.DistinctBy(SharedName, StringComparer.OrdinalIgnoreCase).Count() < groups.Count;
            joined.AddRange(groups.Select(runs => Merge(runs, clash ? runs[0].Source : SharedName(runs))));
        }

        if (joined.Count == scans.Count)
            warnings.Add("--join-runs has joined nothing: no session has two runs that go together.");
        return joined;
    }

    private static string Name(Scan scan) => Path.GetFileName(scan.Image);

    private static string? Label(Scan scan, string key) => new BidsName(scan.Source + "_dwi.nii")[key];

    private static int RunNumber(Scan scan) => int.TryParse(Label(scan, "run"), out int number) ? number : 0;

    private static string Stem(Scan scan) =>
        string.Join(
            '_',
            scan.Source.Split('_').Where(part => !PartLabels.Any(key => part.StartsWith(key, StringComparison.Ordinal)))
        );

    private static string SharedName(List<Scan> runs) =>
        string.Join(
            '_',
            runs[0].Source.Split('_').Where(part => runs.All(run => run.Source.Split('_').Contains(part)))
        );

    private static Scan Merge(List<Scan> runs, string source) =>
        runs.Count == 1
            ? runs[0]
            : runs[0] with
            {
                Source = source,
                LaterRuns = runs[1..],
                Mask = runs.Select(run => run.Mask).FirstOrDefault(mask => mask is not null),
                Attributes = runs[0]
                    .Attributes.Where(pair => runs.All(run => run.Attributes.Contains(pair)))
                    .ToDictionary(),
            };

    /// <summary>What keeps two runs apart, or null.</summary>
    private static string? Difference(Opened one, Opened other)
    {
        Grid a = one.Input.Image.Grid;
        Grid b = other.Input.Image.Grid;
        AcquisitionSidecar first = one.Input.Acquisition;
        AcquisitionSidecar second = other.Input.Acquisition;
        bool Differ(string key) => first.Text(key) is { } x && second.Text(key) is { } y && x != y;
        if (a.Shape != b.Shape || a.Shape.Distance(a.ToWorld, b.ToWorld) > PositionTolerance * a.SmallestEdge)
            return "their grids differ";
        if (
            Differ("PhaseEncodingDirection")
            || Differ("PhaseEncodingAxis")
            || Label(one.Scan, "dir") != Label(other.Scan, "dir")
        )
            return "their phase was encoded in different directions, so they are distorted differently";
        if (first.Number("EchoTime") / second.Number("EchoTime") - 1 is > EchoTimeTolerance or < -EchoTimeTolerance)
            return "their echo times differ";
        return first.Text("MultipartID") != second.Text("MultipartID") ? "their MultipartID differs" : null;
    }

    /// <summary>Each run goes to the first group that it fits.</summary>
    private List<List<Scan>> Sort(Scan[] session)
    {
        if (session.Length == 1)
            return
            [
                [session[0]],
            ];
        List<List<Scan>> alone = [];
        List<List<Opened>> groups = [];
        foreach (Scan scan in session)
        {
            if (Open(scan) is not { } run)
                alone.Add([scan]);
            else if (groups.Find(group => group.All(other => Difference(other, run) is null)) is { } fitting)
                fitting.Add(run);
            else
            {
                if (groups is [var first, ..])
                    warnings.Add(
                        $"{Name(scan)} is not joined to {Prose.List([.. first.Select(other => Name(other.Scan))])}: "
                            + $"{first.Select(other => Difference(other, run)).First(cause => cause is not null)}."
                    );
                groups.Add([run]);
            }
        }

        return [.. groups.Select(group => group.ConvertAll(run => run.Scan)), .. alone];
    }

    /// <summary>
    /// Null for tensors, and for a run that cannot be read, which then fails by itself with the cause.
    /// </summary>
    private Opened? Open(Scan scan)
    {
        try
        {
            return ScanInput.Open(storage, scan, rules) is { Kind: ScanKind.Diffusion } input ? new(scan, input) : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private sealed record Opened(Scan Scan, ScanInput Input);
}
