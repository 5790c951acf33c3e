using System.Text.Json;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Tensors;

/// <summary>
/// The convention stated by a tensor image's JSON sidecars, in this program's keys or those of the BEP016 draft.
/// </summary>
/// <param name="StructureUnit">The typical eigenvalue, for structure tensors.</param>
internal sealed record TensorSidecar(TensorFormat? Format, DiffusivityUnit? Unit, float? StructureUnit)
{
    public const string FormatKey = "TensorFormat";

    /// <param name="paths">
    /// The sidecars, most specific first. Each key is taken from the first file that has it.
    /// </param>
    public static TensorSidecar Read(IStorage storage, IReadOnlyList<string> paths)
    {
        TensorSidecar[] all = [.. paths.Select(path => Read(storage, path))];
        TensorSidecar? withUnit = Array.Find(all, sidecar => sidecar.Unit is not null);
        return new(
            all.Select(sidecar => sidecar.Format).FirstOrDefault(format => format is not null),
            withUnit?.Unit,
            withUnit?.StructureUnit
        );
    }

    private static TensorSidecar Read(IStorage storage, string path)
    {
        JsonElement json = JsonFile.Read(storage, path);
        if (
            json.TextAt("OrientationEncoding", "Type") is { } type
            && !type.Equals("tensor", StringComparison.OrdinalIgnoreCase)
        )
        {
            throw new InputException(
                path,
                $"it says that the image holds {Prose.Quote(type)}, and not tensors",
                "Give the file of tensors."
            );
        }

        DiffusivityUnit? unit = UnitIn(json, path);
        float? typical =
            unit == DiffusivityUnit.Arbitrary && json.NumberAt("TensorUnit") is > 1e-30 and < 1e30 and var size
                ? (float)size
                : null;
        return new(
            json.TextAt(FormatKey) is { } name ? TensorFormats.Named(name, path) : BidsFormat(json, path),
            unit,
            typical
        );
    }

    /// <summary>Reads the BEP016 frame, whose key was ReferenceAxes in earlier drafts.</summary>
    private static TensorFormat? BidsFormat(JsonElement json, string path)
    {
        if ((json.TextAt("OrientationEncoding", "Reference") ?? json.TextAt("ReferenceAxes")) is not { } reference)
            return null;
        TensorFrame frame = reference.ToUpperInvariant() switch
        {
            "BVEC" => TensorFrame.Bvec,
            "IJK" => TensorFrame.Voxel,
            "XYZ" => TensorFrame.World,
            _ => throw new InputException(
                path,
                $"OrientationEncoding.Reference is {Prose.Quote(reference)}",
                "Set it to bvec, ijk or xyz."
            ),
        };
        return new("bids", TensorFormats.Upper, frame, null);
    }

    private static DiffusivityUnit? UnitIn(JsonElement json, string path) =>
        json.TextAt("Units") is { } text and not ("" or "n/a")
            ? DiffusivityUnit.Parse(text)
                ?? throw new InputException(
                    path,
                    $"Units is {Prose.Quote(text)}, which is not a known unit of diffusivity",
                    "Set it to mm^2/s, um^2/ms, um^2/s or m^2/s."
                )
            : null;
}
