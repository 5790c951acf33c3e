using DtiCluster.Formats.Images;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// Finds the scans in a folder written by dcm2niix, optionally with a subfolder per subject. A scan is an image with a
/// gradient table beside it. This program's results outside subject folders are found in the same way.
/// </summary>
internal sealed class ConvertedFolder(IStorage storage, string root, DiscoveryOptions options)
{
    // Subject, session and series.
    private const int MaxDepth = 3;

    // The number of files per folder that are inspected for DICOM.
    private const int FilesSniffed = 20;

    private static readonly string[] IgnoredFolders = ["group", "derivatives", "sourcedata"];
    private static readonly string[] TableExtensions = [".bval", ".bvals", ".bvec", ".bvecs", ".b"];
    private static readonly string[] AnatomicalWords = ["t1", "mprage", "spgr", "bravo"];

    private readonly Companions companions = new(storage);

    public List<Scan> Scans(ICollection<string> warnings)
    {
        List<Scan> scans = [];
        List<string> others = [];

        // Where no image is named after the map, every image is taken for it.
        string[] folders = [.. Folders(root, MaxDepth)];
        bool hasNamedMaps =
            options.Map is { } name && folders.SelectMany(companions.In).Any(file => file.IsImage && file.IsMap(name));
        foreach (string folder in folders)
        {
            IReadOnlyList<BidsName> files = companions.In(folder);
            HashSet<string> tables = [.. files.Where(file => TableExtensions.Contains(file.Extension)).Select(Stem)];
            BidsName[] images = [.. files.Where(file => file.IsImage && file.Suffix != "mask")];
            bool IsScan(BidsName image) =>
                options.Map is { } map ? !hasNamedMaps || image.IsMap(map)
                : options.IsT1 ? IsAnatomical(image)
                : image.IsTensors || tables.Contains(Stem(image));
            BidsName[] chosen = options.Choose([.. images.Where(IsScan)], warnings);
            scans.AddRange(
                chosen
                    .Select(ScanOf)
                    .Where(scan => options.Wants(scan.Subject!))
                    .Select(scan => companions.Complete(scan))
            );
            others.AddRange(
                images
                    .Where(image => image.Suffix != "dwimap" && !tables.Contains(Stem(image)))
                    .Except(chosen)
                    .Select(image => Path.GetFileName(image.Path))
            );
        }

        if (scans.Count > 0 && others.Count > 0)
            warnings.Add(
                $"These images are left out, as {(options.Anatomical ? $"their names are not those of {(options.IsT1 ? "a T1" : $"the map {options.Map}")}" : "they have no bval and bvec")}: {Prose.List(others)}."
            );
        return scans;
    }

    /// <summary>Whether the folder holds unconverted scanner files.</summary>
    public bool HoldsDicom() =>
        Folders(root, MaxDepth)
            .Any(folder =>
                companions
                    .In(folder)
                    .Take(FilesSniffed)
                    .Any(file => file.Extension is ".dcm" or ".ima" or ".par" || IsDicom(file.Path))
            );

    private static string Stem(BidsName file) => ImageNames.WithoutExtension(file.Path);

    private static bool IsAnatomical(BidsName image) =>
        AnatomicalWords.Any(word => Path.GetFileName(image.Path).Contains(word, StringComparison.OrdinalIgnoreCase));

    private bool IsDicom(string path) =>
        storage.Describe(path) is { Kind: EntryKind.File, Length: > 0 }
        && Image.IsDicom(DataStream.Start(storage, path, Codec.None, NiftiHeader.Size1));

    private IEnumerable<string> Folders(string folder, int depth) =>
        companions
            .In(folder)
            .Select(entry => entry.Path)
            .Where(path =>
                depth > 0
                && path != options.Output
                && !IgnoredFolders.Contains(Path.GetFileName(path))
                && storage.Describe(path).Kind == EntryKind.Folder
            )
            .SelectMany(path => Folders(path, depth - 1))
            .Prepend(folder);

    /// <summary>
    /// Creates a scan whose source is the image's name prefixed with its subfolders, unless it already starts with the
    /// first of them.
    /// </summary>
    private Scan ScanOf(BidsName image)
    {
        string[] folders = Path.GetRelativePath(root, image.Path).Split(Path.DirectorySeparatorChar)[..^1];
        string source =
            folders is [var first, ..] && !image.Source.StartsWith(first + "_", StringComparison.Ordinal)
                ? string.Join('_', [.. folders, image.Source])
                : image.Source;
        return new()
        {
            Source = source,
            Folder = source,
            Subject = image["sub"] ?? (folders is [var top, ..] ? BidsName.Label("sub", top) : source),
            Session = image["ses"],
            Image = image.Path,
        };
    }
}
