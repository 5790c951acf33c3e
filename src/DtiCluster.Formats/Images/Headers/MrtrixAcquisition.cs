using System.Globalization;
using System.Text.Json;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>Reads the acquisition parameters that MRtrix3 keeps in an image's header, as BIDS sidecar entries.</summary>
/// <param name="toStored">Converts a direction from the header's logical axes to the axes in storage order.</param>
internal sealed class MrtrixAcquisition(TextHeader text, Func<EncodingDirection, EncodingDirection> toStored)
{
    private const string Phase = "PhaseEncodingDirection";
    private const string Readout = "TotalReadoutTime";

    private static readonly string[] Directions = [Phase, "SliceEncodingDirection"];
    private static readonly string[] Numbers = [Readout, "EchoTime", "RepetitionTime"];

    /// <summary>The distinct rows of the table that replaces the phase-encoding keys when volumes differ.</summary>
    private readonly string[][] scheme = [.. text.All("pe_scheme").Distinct().Select(row => row.Split(','))];

    public IEnumerable<string> Warnings =>
        scheme.DistinctBy(DirectionOf).Count() > 1
            ?
            [
                "its volumes have different phase-encoding directions (pe_scheme), so they are distorted differently. "
                    + "Split it into one image for each direction with `dwiextract -pe`",
            ]
            : [];

    public Dictionary<string, JsonElement> Entries()
    {
        Dictionary<string, JsonElement> entries = [];
        foreach (string key in Directions)
        {
            if (EncodingDirection.Parse(Value(key)) is { } direction)
                entries[key] = JsonElement.Parse($"\"{toStored(direction)}\"");
        }

        foreach (string key in Numbers)
        {
            if (Number(Value(key)) is { } number)
                entries[key] = JsonElement.Parse(number.ToString("R", CultureInfo.InvariantCulture));
        }

        return entries;
    }

    private static double? Number(string? value) =>
        double.TryParse(value, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
            ? number
            : null;

    private static string? DirectionOf(string[] row) =>
        row.Take(3).Select(Number).Index().Where(entry => entry.Item != 0).ToArray() is [(var axis, { } sign)]
            ? new EncodingDirection(axis, Math.Sign(sign)).ToString()
            : null;

    private string? Value(string key) =>
        text[key.ToLowerInvariant()]
        ?? (key, scheme) switch
        {
            (Phase, [var row]) => DirectionOf(row),
            (Readout, [[_, _, _, var time]]) => time,
            _ => null,
        };
}
