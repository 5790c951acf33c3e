using System.Security.Cryptography;
using System.Text;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Variables;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>The columns of the participants table for some scans. Their session is a column too.</summary>
internal sealed class ScanColumns(IReadOnlyList<Scan> scans)
{
    public const string Session = "session";

    /// <summary>The columns in which some scan has a value.</summary>
    public IReadOnlyList<string> Names { get; } =
    [
        .. scans
            .Where(scan => scan.Session is not null)
            .Take(1)
            .Select(_ => Session)
            .Concat(scans.SelectMany(scan => scan.Attributes.Keys))
            .Distinct(StringComparer.OrdinalIgnoreCase),
    ];

    /// <summary>Reads a column, with a row for each scan.</summary>
    public Variable Read(string name, bool asLabels = false) =>
        new(name, [.. scans.Select(scan => (scan.Source, CellOf(scan, name)))], asLabels);

    /// <summary>A key that changes with any cell, and does not grow with the cohort.</summary>
    public static IEnumerable<string> CacheKey(IReadOnlyList<Scan> scans)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (Scan scan in scans)
            hash.AppendData(Encoding.UTF8.GetBytes($"{scan.Source}\0{string.Join('\0', scan.Attributes)}\0\0"));
        return [$"columns {Convert.ToHexStringLower(hash.GetHashAndReset())}"];
    }

    private static string? CellOf(Scan scan, string name) =>
        scan.Attributes.GetValueOrDefault(name)
        ?? scan.Attribute(name)
        ?? (name.Equals(Session, StringComparison.OrdinalIgnoreCase) ? scan.Session : null);
}
