using DtiCluster.Storage;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>The file names of images.</summary>
internal static class ImageNames
{
    public static IReadOnlyList<string> Extensions { get; } =
    [".nii.gz", ".nii", ".mif.gz", ".mif", ".mih", ".nrrd", ".nhdr", ".hdr", ".hdr.gz", ".img", ".img.gz", ".dtiq"];

    /// <summary>
    /// Returns an image's full extension, such as ".nii.gz", or the ordinary extension of any other file.
    /// </summary>
    public static string Extension(string path) =>
        Extensions.FirstOrDefault(known => path.EndsWith(known, StringComparison.OrdinalIgnoreCase)) is { } found
            ? path[^found.Length..]
            : Path.GetExtension(path);

    public static string WithoutExtension(string path) => path[..^Extension(path).Length];

    /// <summary>Finds the other file of an .hdr/.img pair, compressed or not. Returns null if there is none.</summary>
    public static string? OtherOfPair(IStorage storage, string path, string extension) =>
        new[] { extension, extension + ".gz", extension.ToUpperInvariant() }
            .Select(ending => WithoutExtension(path) + ending)
            .FirstOrDefault(other => InputFile.Exists(storage, other));
}
