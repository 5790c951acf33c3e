using System.Text.Json;
using DtiCluster.Formats.Storage;
using DtiCluster.Formats.Text;

namespace DtiCluster.Formats.Tensors;

/// <summary>What the JSON file beside a tensor image says of it: our own "TensorFormat", or the keys of the BEP016 draft.</summary>
internal sealed record TensorSidecar(TensorFormat? Format, DiffusivityUnit? Unit)
{
    public const string FormatKey = "TensorFormat";

    public static TensorSidecar Read(IStorage storage, string path)
    {
        JsonElement json = JsonFile.Read(storage, path);
        TensorFormat? format = json.TextAt(FormatKey) is { } name
            ? TensorFormats.Named(name, path)
            : json.TextAt("OrientationEncoding", "Reference") switch
            {
                null => null,
                "bvec" => Bids(TensorFrame.Bvec),
                "ijk" => Bids(TensorFrame.Voxel),
                "xyz" => Bids(TensorFrame.World),
                var other => throw new InputException(
                    path, $"OrientationEncoding.Reference is {Prose.Quote(other)}", "Make it bvec, ijk or xyz."),
            };
        return new(format, json.TextAt("Units") switch
        {
            null => null,
            var text => DiffusivityUnit.Parse(text) ?? throw new InputException(
                path, $"Units is {Prose.Quote(text)}, which is no known unit of diffusivity", "Make it mm^2/s, um^2/ms, um^2/s or m^2/s."),
        });
    }

    private static TensorFormat Bids(TensorFrame frame) => new("bids", TensorFormats.Upper, frame, null);
}
