using System.Text.Json.Nodes;
using DtiCluster.Formats.Text;
using DtiCluster.Formats.Writing;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>The file that makes the output folder a BIDS derivative.</summary>
internal static class DatasetDescription
{
    private const string FileName = "dataset_description.json";
    private const string IgnoreName = ".bidsignore";
    private const string Title = $"{Product.Name} results";

    /// <summary>What BIDS has no rule for. Those for diffusion models, BEP016, are a draft.</summary>
    private static ReadOnlySpan<byte> Ignored =>
        "/cohort.tsv\n/report.html\n/references.bib\n/group/\n*_dwimap.*\n*_tractogram.*\n*.dtiq\n*.jpg\n*.png\n"u8;

    /// <summary>Refuses a folder that is somebody else's dataset, such as the input itself.</summary>
    public static void CheckReplaceable(IStorage storage, string root)
    {
        string path = Path.Combine(root, FileName);
        if (
            storage.Describe(path).Kind == EntryKind.File
            && !TextFile.Read(storage, path, 1 << 20).Contains(Product.Name, StringComparison.Ordinal)
        )
        {
            throw new InputException(
                root,
                "it holds another BIDS dataset",
                $"Choose an output folder of its own, such as {Path.Combine(root, "derivatives", "dticluster")}."
            );
        }
    }

    /// <summary>
    /// Users may have added to the list of what a BIDS validator is to ignore, so it is written only once.
    /// </summary>
    public static void Write(IStorage storage, IResultStore store, IEnumerable<string> steps)
    {
        if (storage.Describe(Path.Combine(store.Root, IgnoreName)).Kind == EntryKind.Missing)
            store.Put(IgnoreName, stream => stream.Write(Ignored));

        store.Put(FileName, stream => JsonOutput.Write(
                stream,
                new JsonObject
                {
                    ["Name"] = Title,
                    ["BIDSVersion"] = "1.10.0",
                    ["DatasetType"] = "derivative",
                    ["GeneratedBy"] = Product.GeneratedBy(),
                    ["Steps"] = JsonOutput.Strings(steps),
                }
            ));
    }
}
