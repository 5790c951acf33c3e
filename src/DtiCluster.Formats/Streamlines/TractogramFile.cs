using DtiCluster.Numerics.Tracking;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Streamlines;

/// <summary>Reads the .tck and .trk files that the track step writes.</summary>
internal static class TractogramFile
{
    public static Tractogram Read(IStorage storage, string path)
    {
        long length = InputFile.Require(storage, path);
        if (length > Array.MaxLength)
            throw new InputException(
                path,
                $"it has {length:N0} bytes, which is too many to show",
                "Track again with a smaller count."
            );
        byte[] bytes = new byte[length];
        using (Stream stream = InputFile.Open(storage, path))
            stream.ReadExactly(bytes);
        return TckFormat.Parse(bytes)
            ?? TrkFormat.Parse(bytes)
            ?? throw new InputException(
                path,
                "it is not a complete, little-endian .tck or .trk file that holds only points",
                "Create it again with the track step."
            );
    }
}
