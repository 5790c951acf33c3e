using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Reading;

/// <summary>One scan with its headers read, and the request that it belongs to.</summary>
internal sealed class ScanSetting(IStorage storage, JobRequest request, Scan scan, ReadingRules rules)
{
    public IStorage Storage => storage;

    public JobRequest Request => request;

    public Scan Scan => scan;

    public ReadingRules Rules => rules;

    public ScanReader Reader { get; } = ScanReader.Open(storage, scan, rules);

    /// <summary>Resolves a step's path for this scan, by replacing {subject}, {session} and {source}.</summary>
    public string Expand(string path) => scan.Expand(path);
}
