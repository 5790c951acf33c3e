using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Storage;
using DtiCluster.Pipelines.Reading;

namespace DtiCluster.Pipelines.Running;

/// <summary>One scan with its headers read, and the request that it belongs to.</summary>
internal sealed class ScanSetting(IStorage storage, JobRequest request, Scan scan)
{
    public IStorage Storage => storage;

    public JobRequest Request => request;

    public Scan Scan => scan;

    public Source Source { get; } = Source.Open(storage, scan, request.TensorFormat);

    /// <summary>A step's file for this scan: {subject}, {session} and {source} are filled in.</summary>
    public string Expand(string path) =>
        path.Replace("{subject}", scan.Subject, StringComparison.Ordinal)
            .Replace("{session}", scan.Session, StringComparison.Ordinal)
            .Replace("{source}", scan.Source, StringComparison.Ordinal);
}
