using System.Text.Json;
using System.Text.Json.Nodes;

namespace DtiCluster.Testing.Nodes;

internal static class OutputFolders
{
    /// <summary>What is missing, extra or different in any byte, bookkeeping aside.</summary>
    public static IReadOnlyList<string> Differences(string expected, string actual)
    {
        string[] wanted = Visible(expected);
        string[] found = Visible(actual);
        return
        [
            .. wanted.Length == 0 ? ["nothing was expected"] : Array.Empty<string>(),
            .. wanted.Except(found).Select(file => $"{file} is missing"),
            .. found.Except(wanted).Select(file => $"{file} is extra"),
            .. wanted
                .Intersect(found)
                .Where(file => !Bytes(expected, file).SequenceEqual(Bytes(actual, file)))
                .Select(file => $"{file} differs"),
        ];
    }

    public static string[] Visible(string folder) =>
        [
            .. Directory
                .EnumerateFiles(folder, "*", SearchOption.AllDirectories)
                .Select(file => Path.GetRelativePath(folder, file))
                .Where(file => !file.StartsWith(".dticluster", StringComparison.Ordinal)),
        ];

    /// <summary>The dataset's description links to the input, which a bucket or a pod has at another address.</summary>
    private static byte[] Bytes(string folder, string file)
    {
        string path = Path.Combine(folder, file);
        if (file != "dataset_description.json")
            return File.ReadAllBytes(path);

        JsonObject description = JsonNode.Parse(File.ReadAllText(path))!.AsObject();
        description.Remove("DatasetLinks");
        return JsonSerializer.SerializeToUtf8Bytes(description);
    }
}
