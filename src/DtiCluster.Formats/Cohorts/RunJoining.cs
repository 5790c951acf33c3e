using System.Text.RegularExpressions;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// Joins the runs of a session into one scan: the images whose names differ only in run, acq or dir, and whose
/// acquisitions are compatible.
/// </summary>
internal sealed partial class RunJoining(IStorage storage, ReadingRules rules, ICollection<string> warnings)
{
    // The largest offset between grids, in voxels. It allows for the rounding of positions by scanners.
    private const double PositionTolerance = 0.1;

    // The largest relative difference of echo times, which changes tissue contrast by a similar fraction.
    private const double EchoTimeTolerance = 0.02;

    private static readonly string[] PartLabels = ["run-", "acq-", "dir-"];

    /// <summary>Joins the compatible runs of each session.</summary>
    /// <param name="unweighted">The series of b = 0 images. Those that are joined to a scan are removed from it.</param>
    public List<Scan> Join(List<Scan> scans, HashSet<Scan> unweighted)
    {
        List<Scan> joined = [];
        ILookup<(string, string), Scan> series = unweighted.ToLookup(scan => (scan.Folder, Stem(scan)));
        foreach (var session in scans.GroupBy(scan => (scan.Folder, Stem: Stem(scan))))
        {
            List<List<Scan>> groups = Group(InOrder(session), InOrder(series[session.Key]));

            // If the names that the runs share would clash, each group keeps the name of its first run.
            bool clash =
                session.Key.Stem == ""
                || groups.DistinctBy(SharedName, StringComparer.OrdinalIgnoreCase).Count() < groups.Count;
            joined.AddRange(groups.Select(runs => Merge(runs, clash ? runs[0].Source : SharedName(runs))));
            unweighted.ExceptWith(groups.SelectMany(runs => runs));
        }

        if (joined.All(scan => scan.LaterRuns is null))
            warnings.Add("--join-runs has joined nothing: no session has two compatible runs.");
        return joined;
    }

    private static List<Scan> InOrder(IEnumerable<Scan> runs) =>
        [.. runs.OrderBy(RunNumber).ThenBy(Name, StringComparer.Ordinal)];

    /// <summary>Matches the way in which acq labels name a phase-encoding direction, as in b0PA or reversed.</summary>
    [GeneratedRegex("(?<![A-Z])(AP|PA|LR|RL)(?![A-Z])|(?i:(?<![a-z])(ap|pa|lr|rl)(?![a-z])|rev)")]
    private static partial Regex DirectionInLabel { get; }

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
                Problem = runs.SelectMany(run => run.Cells.Except(runs[0].Cells))
                    .Select(cell =>
                        new InputException(
                            runs[0].Image,
                            $"its joined runs differ in the column {Prose.Quote(cell.Key)}",
                            "Give all runs the same cell, with volumes counted through the joined series."
                        ).Message
                    )
                    .FirstOrDefault(),
                Mask = runs.Select(run => run.Mask).FirstOrDefault(mask => mask is not null),
                Attributes = runs[0]
                    .Attributes.Where(pair => runs.All(run => run.Attributes.Contains(pair)))
                    .ToDictionary(),
            };

    /// <summary>Whether two weighted runs have opposite phase encoding. A reversed b = 0 series stays a field map.</summary>
    private static bool AreOppositeRuns(ScanInput one, ScanInput other) =>
        one.Acquisition.PhaseEncoding is { } direction
        && other.Acquisition.PhaseEncoding == direction with { Sign = -direction.Sign }
        && new[] { one, other }.All(run => run.Gradients!.Measurements.Any(m => m.B > Shell.DefaultB0Threshold));

    private static bool PhaseEncodingDiffers(Opened one, Opened other)
    {
        static string Hint(Opened run) => DirectionInLabel.Match(Label(run.Scan, "acq") ?? "").Value.ToUpperInvariant();

        AcquisitionSidecar first = one.Input.Acquisition;
        AcquisitionSidecar second = other.Input.Acquisition;
        if (Label(one.Scan, "dir") != Label(other.Scan, "dir"))
            return true;
        if (first.PhaseEncoding is { } a && second.PhaseEncoding is { } b)
            return a != b;
        return (first.PhaseAxis is { } i && second.PhaseAxis is { } j && i != j) || Hint(one) != Hint(other);
    }

    /// <summary>The reason why two runs cannot be joined, as a sentence's second half, or null if they can.</summary>
    private string? Difference(Opened one, Opened other)
    {
        Grid a = one.Input.Image.Grid;
        Grid b = other.Input.Image.Grid;
        AcquisitionSidecar first = one.Input.Acquisition;
        AcquisitionSidecar second = other.Input.Acquisition;
        if (one.Scan.Source == other.Scan.Source)
            return "they are versions of the same run.";
        if (a.Shape != b.Shape || a.Shape.Distance(a.ToWorld, b.ToWorld) > PositionTolerance * a.SmallestEdge)
            return "their grids differ.";
        if (first.Warnings.Concat(second.Warnings).FirstOrDefault() is { } unreadable)
            return $"their acquisitions cannot be compared. {unreadable}";
        if (PhaseEncodingDiffers(one, other) && !(rules.CorrectsDistortion && AreOppositeRuns(one.Input, other.Input)))
            return "their phase was encoded in different directions, so they are distorted differently.";
        if (first.Number("EchoTime") / second.Number("EchoTime") - 1 is > EchoTimeTolerance or < -EchoTimeTolerance)
            return "their echo times differ.";
        return first.Text("MultipartID") != second.Text("MultipartID") ? "their MultipartID differs." : null;
    }

    /// <summary>
    /// Puts each run into the first group with which it is compatible. A series of b = 0 images starts no group.
    /// </summary>
    private List<List<Scan>> Group(List<Scan> weighted, List<Scan> unweighted)
    {
        if (weighted.Count + unweighted.Count == 1)
            return [weighted];

        List<List<Scan>> alone = [];
        List<List<Opened>> groups = [];
        foreach (Scan scan in weighted)
        {
            if (Open(scan) is not { } run)
                alone.Add([scan]);
            else if (!TryAdd(groups, run))
                groups.Add([run]);
        }

        foreach (Opened run in unweighted.Select(Open).OfType<Opened>())
            TryAdd(groups, run);
        return [.. groups.Select(group => InOrder(group.Select(run => run.Scan))), .. alone];
    }

    private bool TryAdd(List<List<Opened>> groups, Opened run)
    {
        static string Names(List<Opened> group) => Prose.List([.. group.Select(other => Name(other.Scan))]);

        if (groups.Find(group => group.All(other => Difference(other, run) is null)) is not { } compatible)
        {
            if (groups is [var first, ..])
            {
                string? cause = first.Select(other => Difference(other, run)).First(found => found is not null);
                warnings.Add($"{Name(run.Scan)} is not joined to {Names(first)}: {cause}");
            }

            return false;
        }

        if (run.Input.Acquisition.PhaseEncoding.HasValue != compatible[0].Input.Acquisition.PhaseEncoding.HasValue)
        {
            warnings.Add(
                $"{Name(run.Scan)} is joined to {Names(compatible)}, although only some of them have a "
                    + "PhaseEncodingDirection. Add it to the other sidecars, so that opposite directions are not mixed."
            );
        }

        compatible.Add(run);
        return true;
    }

    /// <summary>Opens a run. It is null for tensors, and for an unreadable run, which later fails by itself.</summary>
    private Opened? Open(Scan scan)
    {
        try
        {
            return ScanInput.OpenRun(storage, scan, rules) is { Kind: ScanKind.Diffusion } input
                ? new(scan, input)
                : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private sealed record Opened(Scan Scan, ScanInput Input);
}
