using System.Text;
using System.Text.Json.Nodes;
using DtiCluster.Formats.Text;
using DtiCluster.Formats.Writing;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Records;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>The files that make the output folder a BIDS derivative.</summary>
internal static class DatasetDescription
{
    private const string FileName = "dataset_description.json";
    private const string IgnoreName = ".bidsignore";
    private const string Title = $"{Product.Name} results";
    private const int MaxBytes = 1 << 20;

    /// <summary>The files for which BIDS has no rule. Those for diffusion models and for transforms are drafts.</summary>
    private static readonly string[] Ignored =
    [
        "/cohort.tsv",
        "/report.html",
        "/references.bib",
        "/group/",
        "*_dwimap.*",
        "*_tractogram.*",
        "*_xfm.*",
        "*_timeseries.*",
        "*_fieldmap.*",
        "*_dseg.*",
        "*.dtiq",
        "*.jpg",
        "*.png",
    ];

    /// <summary>Refuses a folder that holds a dataset other than the results of an earlier job, such as the input itself.</summary>
    public static void CheckReplaceable(IStorage storage, string root)
    {
        string path = Path.Combine(root, FileName);

        // Of all that this program generates, only the results of a job list their steps.
        if (
            storage.Describe(path).Kind == EntryKind.File
            && !(
                TextFile.Read(storage, path, MaxBytes).Contains(Product.Name, StringComparison.Ordinal)
                && Sidecars.List(() => storage.OpenRead(path), Sidecars.Steps).Length > 0
            )
        )
            throw new InputException(
                root,
                "it holds another BIDS dataset",
                $"Choose an output folder of its own, such as {Path.Combine(root, "derivatives", "dticluster")}."
            );
    }

    public static void Write(IStorage storage, IResultStore store, Origin origin)
    {
        // Users may have added lines of their own to the list of ignored files, so it is only ever extended.
        string ignorePath = Path.Combine(store.Root, IgnoreName);
        string[] lines = storage.Describe(ignorePath) is { Kind: EntryKind.File, Length: > 0 }
            ? TextFile.Read(storage, ignorePath, MaxBytes).TrimEnd().Split('\n')
            : [];
        if (Ignored.Except(lines).ToArray() is [_, ..] missing)
            store.Put(IgnoreName, stream =>
                stream.Write(Encoding.UTF8.GetBytes(string.Join('\n', [.. lines, .. missing, ""])))
            );

        var description = new JsonObject
        {
            ["Name"] = Title,
            ["BIDSVersion"] = "1.10.0",
            ["DatasetType"] = "derivative",
            ["GeneratedBy"] = Product.GeneratedBy(),
            ["DatasetLinks"] = new JsonObject { [BidsUri.InputDataset] = BidsUri.OfFile(BidsUri.RootOf(origin.Input)) },
            [Sidecars.Steps] = JsonOutput.Strings(origin.Steps),
        };
        store.Put(FileName, stream => JsonOutput.Write(stream, description));
    }
}
