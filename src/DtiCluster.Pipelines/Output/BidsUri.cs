using DtiCluster.Formats.Coefficients;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Output;

/// <summary>How sidecars refer to other files.</summary>
internal static class BidsUri
{
    /// <summary>The name under which the output's DatasetLinks give the location of the input.</summary>
    public const string InputDataset = "input";

    /// <summary>The top of the dataset that a job's input is, or belongs to.</summary>
    public static string RootOf(string input) =>
        new BidsName(input).IsImage || Cohort.IsManifest(input) || CoefficientFile.IsNamedSo(input)
            ? Companions.RootOf(input) ?? StoragePath.Parent(input)!
        : Path.GetFileName(input).StartsWith("sub-", StringComparison.Ordinal) ? StoragePath.Parent(input)!
        : input;

    /// <summary>A BIDS URI for a file of the input, or a plain URI for a file elsewhere.</summary>
    public static string OfInput(string input, string file) =>
        StoragePath.Way(RootOf(input), file) is { } way ? $"bids:{InputDataset}:{string.Join('/', way)}" : OfFile(file);

    /// <param name="path">A path within the output folder, with forward slashes.</param>
    public static string OfOutput(string path) => $"bids::{path}";

    public static string OfFile(string path) =>
        StoragePath.IsAddress(path)
            ? path
            : "file:///"
                + string.Join(
                    '/',
                    path.TrimStart('/')
                        .Split('/', Path.DirectorySeparatorChar)
                        .Select(name => name is [_, ':'] ? name : Uri.EscapeDataString(name))
                );
}
