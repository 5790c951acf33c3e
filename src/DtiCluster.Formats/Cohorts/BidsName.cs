using DtiCluster.Formats.Images.Headers;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// A file name parsed as BIDS: key-value entities, a suffix and an extension. Other names have few entities or none.
/// </summary>
internal sealed class BidsName
{
    private readonly string[] parts;

    public BidsName(string path)
    {
        Path = path;
        Extension = ImageNames.Extension(path).ToLowerInvariant();
        parts = System.IO.Path.GetFileName(path)[..^Extension.Length].Split('_');
        Entities = parts[..^1];
    }

    public string Path { get; }

    public string Extension { get; }

    public string Suffix => parts[^1];

    /// <summary>Whether the suffix is that of the main image of a BIDS field map.</summary>
    public bool IsFieldMap => Suffix is "epi" or "phasediff" or "phase1" or "phase2" or "fieldmap";

    /// <summary>Whether the file is an image, excluding the .img half of a pair.</summary>
    public bool IsImage => ImageNames.Extensions.Contains(Extension) && Extension is not (".img" or ".img.gz");

    /// <summary>False for another model's parameters, such as six spherical harmonics.</summary>
    public bool IsTensorModel => this["model"] is null or "tensor" or "structure" or "dki" or "fwdti";

    /// <summary>Whether the name denotes tensors written by a model fit.</summary>
    public bool IsTensors => Suffix == "dwimap" && IsTensorModel && this["param"] is "diffusivity" or "tensor";

    /// <summary>The entities, each as "key-value".</summary>
    public IReadOnlyList<string> Entities { get; }

    /// <summary>Whether the name says that the image is the given map, as param-fa and dti_FA do.</summary>
    public bool IsMap(string name) =>
        Suffix == "dwimap"
            ? name.Equals(this["param"], StringComparison.OrdinalIgnoreCase)
            : parts.Any(part => part.Split('-')[^1].Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>
    /// The name without its extension, its _dwi or _T1w suffix and its desc. A derivative also loses its model and
    /// param.
    /// </summary>
    public string Source
    {
        get
        {
            string[] dropped = Suffix == "dwimap" ? ["desc", "model", "param"] : ["desc"];
            IEnumerable<string> kept = Suffix is "dwi" or "T1w" or "dwimap" ? Entities : parts;
            string source = string.Join(
                '_',
                kept.Where(part => !(part.Split('-') is [var key, _, ..] && dropped.Contains(key)))
            );

            // A source also names a working folder, so it must never be "..".
            return new[] { source, Suffix }.Select(name => name.TrimStart('.')).FirstOrDefault(name => name.Length > 0)
                ?? "image";
        }
    }

    public string? this[string key] =>
        parts.FirstOrDefault(part => part.StartsWith(key + "-", StringComparison.Ordinal))?[(key.Length + 1)..];

    /// <summary>Removes the optional prefix, such as "sub-" or "ses-", from a label that the user wrote.</summary>
    public static string Label(string key, string text) =>
        text.StartsWith(key + "-", StringComparison.OrdinalIgnoreCase) ? text[(key.Length + 1)..] : text;
}
