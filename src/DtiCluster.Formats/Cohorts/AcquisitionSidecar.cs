using System.Text.Json;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// The acquisition parameters of an image, from its own header and then from the JSON sidecars that apply to it by
/// BIDS's inheritance principle. An image needs none.
/// </summary>
internal sealed class AcquisitionSidecar
{
    private readonly OrderedDictionary<string, JsonElement> entries;

    /// <summary>Reads the sidecars. One that cannot be read is skipped, with a warning.</summary>
    public AcquisitionSidecar(IStorage storage, Image image)
        : this(storage, image.Path, image.Header.Acquisition) { }

    /// <summary>Reads the sidecars of an image whose header cannot be read.</summary>
    public AcquisitionSidecar(IStorage storage, string image)
        : this(storage, image, new Dictionary<string, JsonElement>()) { }

    private AcquisitionSidecar(IStorage storage, string image, IReadOnlyDictionary<string, JsonElement> header)
    {
        var name = new BidsName(image);
        entries = new(header);
        Files = new Companions(storage).Sidecars(name, inheriting: name.IsFieldMap ? name.Suffix : "dwi");
        foreach (string path in Files)
        {
            try
            {
                foreach (JsonProperty entry in JsonFile.Read(storage, path).EnumerateObject())
                {
                    // Writing the value detects an unpaired surrogate escape, which parsing accepts.
                    using var trial = new Utf8JsonWriter(Stream.Null);
                    entry.Value.WriteTo(trial);
                    entries.TryAdd(entry.Name, entry.Value);
                }
            }
            catch (Exception fault) when (fault is InputException or InvalidOperationException)
            {
                string cause =
                    storage.Describe(path).Kind == EntryKind.BrokenLink
                        ? "it is a link to a file that is not there. In a DataLad dataset, run `datalad get` on it"
                        : "it is not a valid JSON sidecar. Correct it, or remove it";
                Warnings = [.. Warnings, $"{Path.GetFileName(path)} is not used, as {cause}."];
            }
        }
    }

    /// <summary>The paths of the sidecars, the most specific first.</summary>
    public IReadOnlyList<string> Files { get; }

    /// <summary>One warning for each sidecar that could not be read.</summary>
    public IReadOnlyList<string> Warnings { get; } = [];

    public IReadOnlyDictionary<string, JsonElement> Entries => entries;

    /// <summary>The phase-encoding direction, or null if its axis or its polarity is unknown.</summary>
    public EncodingDirection? PhaseEncoding => EncodingDirection.Parse(Text("PhaseEncodingDirection"));

    /// <summary>The phase-encoding axis, which some converters give without its polarity.</summary>
    public int? PhaseAxis => (PhaseEncoding ?? EncodingDirection.Parse(Text("PhaseEncodingAxis")))?.Axis;

    /// <summary>The voxel axis perpendicular to the acquired slices, from 0.</summary>
    public int? SliceAxis => EncodingDirection.Parse(Text("SliceEncodingDirection"))?.Axis;

    /// <summary>The steps that produced the image, or null if this program did not write it.</summary>
    public IReadOnlyList<string>? OwnSteps =>
        List("GeneratedBy").Any(maker => maker.TextAt("Name") == Product.Name)
            ? [.. List("EarlierSteps").Concat(List("Steps")).Select(step => step.TextAt()).OfType<string>()]
            : null;

    /// <summary>The total readout time in seconds, as it is stated or as it follows from the echo spacing.</summary>
    /// <param name="phaseVoxels">The image's size along its phase-encoding axis.</param>
    public double? ReadoutTime(int phaseVoxels) =>
        Number("TotalReadoutTime")
        ?? Number("EffectiveEchoSpacing") * (phaseVoxels - 1)
        ?? Number("EstimatedTotalReadoutTime")
        ?? Number("EstimatedEffectiveEchoSpacing") * (phaseVoxels - 1);

    /// <summary>The value of a key that holds either one string or a list of strings.</summary>
    public string[] Texts(string key) =>
        Text(key) is { } one ? [one] : [.. List(key).Select(item => item.TextAt()).OfType<string>()];

    public string? Text(string key) => entries.GetValueOrDefault(key).TextAt();

    public double? Number(string key) => entries.GetValueOrDefault(key).NumberAt();

    public IReadOnlyList<JsonElement> List(string key) =>
        entries.GetValueOrDefault(key) is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : [];
}
