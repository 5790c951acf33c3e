using System.Text.RegularExpressions;

namespace DtiCluster.Pipelines.Output;

/// <summary>
/// The names of a BIDS derivative's files, as patterns with placeholders for the scan's source and the field's model.
/// </summary>
internal static partial class OutputName
{
    /// <summary>The subfolder of the cohort's results, which is also the prefix of their names.</summary>
    public const string Group = "group";

    /// <summary>Stands for the model's label in a name that is resolved before the model is known.</summary>
    public const string AnyModel = "{model}";

    public const string Mask = "{source}_desc-brain_mask.nii.gz";

    /// <summary>The name of a map of the current field. Hyphens are removed from the map's name.</summary>
    public static string Map(string name, string? desc, string extension = ".nii.gz") =>
        $"{{source}}_model-{{model}}{Entity(desc)}_param-{name.Replace("-", "", StringComparison.Ordinal)}_dwimap{extension}";

    public static bool IsMap(string pattern) => pattern.Contains("_dwimap.", StringComparison.Ordinal);

    /// <summary>The name of any other file, given its suffix and extension, such as "tractogram.tck".</summary>
    public static string Other(string ending, string? desc) => $"{{source}}{Entity(desc)}_{ending}";

    /// <summary>Converts a scan's file name to that of the corresponding cohort result.</summary>
    public static string OfGroup(string pattern) => pattern.Replace("{source}", "{group}", StringComparison.Ordinal);

    /// <summary>Removes the space label from a name, for a file that maps between two spaces.</summary>
    public static string WithoutSpace(string pattern) =>
        pattern.Replace("{source}", "{scan}", StringComparison.Ordinal);

    /// <param name="space">The space label, which follows the source and replaces any that the source has.</param>
    public static string Resolve(string pattern, string source, string? space, string model)
    {
        IEnumerable<string> entities = source
            .Split('_')
            .Where(entity => !entity.StartsWith("space-", StringComparison.Ordinal));
        string inSpace = space is null ? source : string.Join('_', [.. entities, $"space-{space}"]);
        return pattern.Split('}', 2) switch
        {
            ["{source", var rest] => inSpace + Fill(rest),
            ["{scan", var rest] => source + Fill(rest),
            ["{group", var rest] => Group + (space is null ? "" : $"_space-{space}") + Fill(rest),
            _ => Fill(pattern),
        };

        string Fill(string rest) => rest.Replace(AnyModel, model, StringComparison.Ordinal);
    }

    /// <summary>A file's name or path with <see cref="AnyModel"/> in place of its model's label.</summary>
    public static string WithAnyModel(string name) => ModelEntity().Replace(name, AnyModel);

    /// <summary>
    /// The name of a file's sidecar. A .trk file's keeps the extension, since a .tck file of the same name may exist.
    /// </summary>
    public static string SidecarOf(string pattern) =>
        (
            pattern.EndsWith(".trk", StringComparison.Ordinal)
                ? pattern
                : pattern[..pattern.IndexOf('.', StringComparison.Ordinal)]
        ) + ".json";

    [GeneratedRegex("(?<=_model-)[a-z]+(?=_[^/]*$)")]
    private static partial Regex ModelEntity();

    private static string Entity(string? desc) => desc is null ? "" : $"_desc-{desc}";
}
