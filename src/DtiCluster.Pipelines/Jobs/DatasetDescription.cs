using System.Text.Json.Nodes;
using DtiCluster.Formats.Text;
using DtiCluster.Formats.Writing;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>The file that makes the output folder a BIDS derivative.</summary>
internal static class DatasetDescription
{
    private const string FileName = "dataset_description.json";
    private const string Title = $"{Product.Name} results";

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

    public static void Write(IResultStore store, IEnumerable<string> steps) =>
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
