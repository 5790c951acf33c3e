using System.Text.RegularExpressions;
using DtiCluster.Cli.Terminal;
using DtiCluster.Formats.Text;

namespace DtiCluster.Cli.Jobs;

/// <summary>Collects a job's warnings, so that one that many scans share is printed once, and does not bury the others.</summary>
internal sealed partial class WarningDigest
{
    /// <summary>Warnings that differ in their numbers are merged only if at least this many scans have them.</summary>
    private const int Many = 3;

    private readonly OrderedDictionary<string, List<(string Subject, string Text)>> byPattern = [];

    /// <summary>The warnings, those of most scans first, so that the ones about a single scan end up next to the summary.</summary>
    public IEnumerable<string> Lines => byPattern.Values.OrderByDescending(alike => alike.Count).SelectMany(LinesOf);

    /// <summary>Matches a warning of the whole job that is about one scan, and starts with its name.</summary>
    [GeneratedRegex(@"\A(?<subject>[^\s:/]+): (?<text>.+)\z", RegexOptions.Singleline)]
    private static partial Regex AboutScan { get; }

    [GeneratedRegex(@"\d+([.,]\d+)*")]
    private static partial Regex Number { get; }

    /// <param name="subject">The scan or the cohort step that the warning is about.</param>
    public void Add(string subject, string warning)
    {
        string pattern = Number.Replace(warning.Replace(subject, "", StringComparison.Ordinal), "#");
        if (!byPattern.TryGetValue(pattern, out List<(string, string)>? alike))
            byPattern[pattern] = alike = [];
        alike.Add((subject, warning));
    }

    /// <summary>Takes a warning of the whole job if it is about one scan.</summary>
    public bool TryAdd(string warning)
    {
        Match match = AboutScan.Match(warning);
        if (match.Success)
            Add(match.Groups["subject"].Value, match.Groups["text"].Value);
        return match.Success;
    }

    private static IEnumerable<string> LinesOf(List<(string Subject, string Text)> alike)
    {
        string[] subjects = [.. alike.Select(one => one.Subject).Distinct().Order(StringComparer.Ordinal)];
        bool isSame = alike.DistinctBy(one => one.Text).Count() == 1;
        if (subjects.Length < (isSame ? 2 : Many))
            return alike.Distinct().Select(one => $"{one.Subject}: {one.Text}");

        string example = alike.First(one => one.Subject == subjects[0]).Text;
        string subject = subjects[0].Contains(' ', StringComparison.Ordinal) ? "step" : "scan";
        return
        [
            $"{Words.Count(subjects.Length, subject)} ({Prose.List(subjects)}){(isSame ? "" : $", here {subjects[0]}")}: {example}",
        ];
    }
}
