using System.IO.Hashing;
using System.Text;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>
/// Decides which parts of an item must run. A part is unchanged if an earlier one had the same key, its files have the same
/// content, and the parts before it that it depends on are unchanged. An unchanged part still runs if a result of it is gone, or
/// if its value is needed and has no cache.
/// </summary>
internal sealed class Resumption
{
    private readonly Item item;
    private readonly Assignment work;
    private readonly ItemRecord? earlier;
    private readonly Func<FileStamp, string, FileStamp?> confirm;
    private readonly Dictionary<ScheduledPart, State> states = [];

    /// <param name="earlier">The item's record, if the job may reuse it.</param>
    /// <param name="confirm">Returns the current stamp of a path if it has the stamped content, and otherwise null.</param>
    public Resumption(
        Item item,
        Assignment work,
        ItemRecord? earlier,
        bool wantsReport,
        Func<FileStamp, string, FileStamp?> confirm
    )
    {
        (this.item, this.work, this.earlier, this.confirm) = (item, work, earlier, confirm);
        List<PartRecord> unmatched = earlier?.ProductVersion == Product.Version ? [.. earlier.Parts] : [];
        foreach (ItemPart part in item.Parts)
        {
            string key = KeyOf(part);
            PartRecord? old = unmatched.Find(record => record.Key == key);
            unmatched.Remove(old!);
            states[part.Scheduled] = old is null ? new(key) : Compare(part, old, wantsReport);
        }

        foreach (ItemPart part in item.Parts.Reverse())
        {
            State state = states[part.Scheduled];
            state.Cause ??=
                state.IsUnchanged || !Upstream(part).All(input => states[input.Producer].IsUnchanged)
                    ? null
                    : WhyNew(part, unmatched);
            Require(part.Scheduled.Outputs.Where(item.Schedule.IsShared));
            if (state.Kept is null)
                Require(Upstream(part));
        }

        // A cache that only this run still reads is not kept on record, so the commit deletes it.
        foreach ((ScheduledPart part, State state) in states.Where(entry => entry.Value.Kept is not null))
        {
            string[] unneeded = [.. part.Outputs.Where(output => !item.Schedule.IsCached(output)).Select(work.CacheOf)];
            state.Kept = state.Kept! with
            {
                Outputs = [.. state.Kept.Outputs.Where(output => !unneeded.Contains(output.Path))],
            };
        }

        Selection = new(
            [.. item.Parts.Select(part => Kept(part) is null)],
            [
                .. item
                    .Parts.SelectMany(part => Kept(part)?.Outputs ?? [])
                    .Select(output => Path.GetFileName(output.Path)),
            ]
        );
        IsUpToDate = !Selection.Runs.Contains(true) && unmatched.Count == 0;
    }

    public PartSelection Selection { get; }

    /// <summary>Whether the earlier record stands as it is.</summary>
    public bool IsUpToDate { get; }

    /// <summary>The first reason for which anything runs, as a clause. Null if nothing does.</summary>
    public string? Cause =>
        item.Parts.Select(part => states[part.Scheduled].Cause).FirstOrDefault(cause => cause is not null);

    /// <summary>The paths of the caches whose content may change.</summary>
    public IEnumerable<string> ChangingCaches =>
        item
            .Parts.Where(part => !states[part.Scheduled].IsUnchanged)
            .SelectMany(part => part.Scheduled.Outputs)
            .Select(work.CacheOf);

    /// <summary>A part's earlier record with current stamps, or null if the part runs.</summary>
    public PartRecord? Kept(ItemPart part) => states[part.Scheduled].Kept;

    /// <summary>The record of a part that has run.</summary>
    public PartRecord RecordOf(PartResult result, IReadOnlyList<FileStamp> inputs, IReadOnlyList<FileStamp> outputs) =>
        new(
            CallOf(result.Part),
            states[result.Part.Scheduled].Key,
            inputs,
            outputs,
            result.Findings.Measures,
            result.Findings.Warnings
        );

    /// <summary>The warnings for values of the cohort that differ from those with which the earlier results were computed.</summary>
    /// <param name="isNew">Whether a cache's content is not among the earlier record's inputs.</param>
    public IEnumerable<string> CohortChanges(Func<string, bool> isNew) =>
        work is { Scan: not null, Position.Round: 0 } && earlier?.ProductVersion == Product.Version
            ? (
                from part in item.Parts
                where earlier.Parts.Any(old => old.Key == states[part.Scheduled].Key)
                from input in work.Position.Inputs(part.Scheduled)
                where
                    input.Artefact.Kind.ChangeWarning is not null
                    && input.Cache is not null
                    && isNew(input.PathFor(work.Scan))
                select input.Artefact.Kind.ChangeWarning
            ).Distinct()
            : [];

    private static string CallOf(ItemPart part) => part.Scheduled.Call.Brief(part.Scheduled.Parameters);

    /// <summary>A user's file may move, but its name can decide how it is read. A cache's folder names its scan.</summary>
    private static string IdentityOf(string path) =>
        ItemRecord.IsHidden(path) ? StoragePath.Parent(path)! : Path.GetFileName(path);

    private static string Shown(string path) =>
        !ItemRecord.IsHidden(path) ? Path.GetFileName(path)
        : CacheFile.OwnerOf(path) is { } source ? $"an earlier result of {source}"
        : "an earlier result of the cohort";

    /// <summary>The values that a part takes from the item's other parts.</summary>
    private IEnumerable<Artefact> Upstream(ItemPart part) =>
        work
            .Position.Inputs(part.Scheduled)
            .Where(input => input.Cache is null && states.ContainsKey(input.Artefact.Producer))
            .Select(input => input.Artefact);

    private string KeyOf(ItemPart part)
    {
        ScheduledPart scheduled = part.Scheduled;
        string[] lines =
        [
            CallOf(part),
            $"{string.Join(' ', scheduled.Part.Takes.Select(kind => kind.Name))} > {string.Join(' ', scheduled.Part.Gives.Select(kind => kind.Name))} in {scheduled.Space}",
            .. part.Settings,
            .. Upstream(part).Select(input => states[input.Producer].Key),
        ];
        return Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(string.Join('\n', lines))));
    }

    private State Compare(ItemPart part, PartRecord old, bool wantsReport)
    {
        if (!Upstream(part).All(input => states[input.Producer].IsUnchanged))
            return new(old.Key);
        if (!old.Inputs.Select(input => IdentityOf(input.Path)).SequenceEqual(part.Files.Select(IdentityOf)))
            return new(old.Key)
            {
                Cause = work.Scan is null
                    ? "its scans or files are not those of the last run"
                    : "its files are not those of the last run",
            };

        List<FileStamp> inputs = [];
        foreach ((FileStamp stamp, string path) in old.Inputs.Zip(part.Files))
        {
            if (confirm(stamp, path) is not { } same)
                return new(old.Key) { Cause = $"{Shown(path)} has changed" };
            inputs.Add(same);
        }

        if (wantsReport && !old.Reported)
            return new(old.Key) { IsUnchanged = true, Cause = "the last run drew no pictures for the report" };

        // A cache is of use only under the name that the value has now. One that is gone is missed only if it is needed.
        HashSet<string> caches = [.. part.Scheduled.Outputs.Select(work.CacheOf)];
        List<FileStamp> outputs = [];
        foreach (
            FileStamp output in old.Outputs.Where(output =>
                !ItemRecord.IsHidden(output.Path) || caches.Contains(output.Path)
            )
        )
        {
            if (confirm(output, output.Path) is { } same)
                outputs.Add(same);
            else if (!ItemRecord.IsHidden(output.Path))
                return new(old.Key) { IsUnchanged = true, Cause = $"{Shown(output.Path)} is missing or was modified" };
        }

        return new(old.Key) { IsUnchanged = true, Kept = old with { Inputs = inputs, Outputs = outputs } };
    }

    /// <summary>Makes the parts run whose values are needed and have no cache.</summary>
    private void Require(IEnumerable<Artefact> values)
    {
        foreach (Artefact value in values)
        {
            if (
                states[value.Producer] is { Kept: { } kept } state
                && kept.Outputs.All(output => output.Path != work.CacheOf(value))
            )
            {
                state.Kept = null;
                state.Cause = item.Schedule.IsShared(value)
                    ? $"a later stage needs the result of {value.Producer.Call.Step.Name}, which is not stored"
                    : null;
            }
        }
    }

    private string WhyNew(ItemPart part, List<PartRecord> unmatched)
    {
        string step = part.Scheduled.Call.Step.Name;
        string[] now = CallOf(part).Split(' ');
        string[]? before = unmatched.Select(old => old.Call.Split(' ')).FirstOrDefault(old => old[0] == step);
        static string Listed(IEnumerable<string> settings) => string.Join(' ', settings.DefaultIfEmpty("the defaults"));

        return earlier is null ? "there is no earlier result to reuse"
            : earlier.ProductVersion != Product.Version
                ? $"version {earlier.ProductVersion} computed the earlier result"
            : before is null ? $"{step} is new"
            : !before.SequenceEqual(now)
                ? $"{step} has {Listed(now.Except(before))}, and had {Listed(before.Except(now))}"
            : work.Scan is null ? "its scans or their columns have changed"
            : $"the steps or options before {step} have changed";
    }

    private sealed class State(string key)
    {
        public string Key => key;

        /// <summary>Whether the part would give the same values as in the earlier run.</summary>
        public bool IsUnchanged { get; init; }

        public PartRecord? Kept { get; set; }

        /// <summary>Why the part runs, unless that is only because of another part.</summary>
        public string? Cause { get; set; }
    }
}
