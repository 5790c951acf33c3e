using System.Text.Json;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Output;
using DtiCluster.Storage;

namespace DtiCluster.Server.Viewer;

/// <summary>What an image's JSON sidecar says about how to display it.</summary>
/// <param name="DisplayRange">The low and high ends of the colour bar.</param>
internal sealed record MapSidecar(string? Description, string? Units, double[]? DisplayRange)
{
    /// <summary>Reads the sidecar of an image. If that is missing or unreadable, the image is shown without it.</summary>
    public static MapSidecar Beside(IStorage storage, string image)
    {
        try
        {
            string name = OutputName.SidecarOf(Path.GetFileName(image));
            JsonElement json = JsonFile.Read(storage, Path.Combine(StoragePath.Parent(image)!, name));
            return new(json.TextAt("Description"), json.TextAt("Units"), RangeIn(json));
        }
        catch (Exception fault) when (fault is InputException or IOException)
        {
            return new(null, null, null);
        }
    }

    private static double[]? RangeIn(JsonElement json) =>
        json.NumbersAt("DisplayRange") is [var low, var high] && low < high && double.IsFinite(high - low)
            ? [low, high]
            : null;
}
