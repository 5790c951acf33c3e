using System.Text.Json;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// What the JSON files of a diffusion-weighted image say, by BIDS's inheritance. It is empty for an image without any.
/// </summary>
internal sealed class AcquisitionSidecar
{
    private readonly OrderedDictionary<string, JsonElement> entries = [];

    /// <summary>A file that is no JSON is passed over with a warning, as a scan needs none.</summary>
    public AcquisitionSidecar(IStorage storage, string image)
    {
        Files = new Companions(storage).Sidecars(new BidsName(image), inheriting: "dwi");
        foreach (string path in Files)
        {
            try
            {
                foreach (JsonProperty entry in JsonFile.Read(storage, path).EnumerateObject())
                {
                    // Writing finds an escape that stands for half a character.
                    using var trial = new Utf8JsonWriter(Stream.Null);
                    entry.Value.WriteTo(trial);
                    entries.TryAdd(entry.Name, entry.Value);
                }
            }
            catch (Exception fault) when (fault is InputException or InvalidOperationException)
            {
                Warnings = [.. Warnings, $"{Path.GetFileName(path)} is not used, as it is not a valid JSON sidecar."];
            }
        }
    }

    /// <summary>The most specific first.</summary>
    public IReadOnlyList<string> Files { get; }

    public IReadOnlyList<string> Warnings { get; } = [];

    public IReadOnlyDictionary<string, JsonElement> Entries => entries;

    /// <summary>The voxel axis along which the phase was encoded, from 0.</summary>
    public int? PhaseAxis => AxisOf(Text("PhaseEncodingDirection") ?? Text("PhaseEncodingAxis"));

    /// <summary>The voxel axis across the acquired slices, from 0.</summary>
    public int? SliceAxis => AxisOf(Text("SliceEncodingDirection"));

    /// <summary>If this program wrote the image, the steps that it went through. Otherwise null.</summary>
    public IReadOnlyList<string>? OwnSteps =>
        List("GeneratedBy").Any(maker => maker.TextAt("Name") == Product.Name)
            ? [.. List("EarlierSteps").Concat(List("Steps")).Select(step => step.TextAt()).OfType<string>()]
            : null;

    public string? Text(string key) => entries.GetValueOrDefault(key).TextAt();

    public double? Number(string key) => entries.GetValueOrDefault(key).NumberAt();

    public IReadOnlyList<JsonElement> List(string key) =>
        entries.GetValueOrDefault(key) is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : [];

    private static int? AxisOf(string? direction) =>
        direction?.TrimEnd('-') is [>= 'i' and <= 'k' and var letter] ? letter - 'i' : null;
}
