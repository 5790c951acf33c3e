using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>Finds the scans of a raw or derived BIDS dataset.</summary>
internal sealed class BidsFolder(IStorage storage, string root, DiscoveryOptions options, ICollection<string> warnings)
{
    private static readonly string[] ScannerMaps = ["ADC", "expADC", "FA", "colFA", "trace", "TRACEW", "sbref"];
    private readonly Companions companions = new(storage);

    /// <summary>The root folder of the dataset.</summary>
    public string Top => IsOneSubject ? StoragePath.Parent(root)! : root;

    /// <summary>The prefixes of the subfolders that mark a subject's folder as BIDS.</summary>
    private static string[] SubjectsFolders => ["ses-", "dwi", "anat"];

    public bool HasSubjects =>
        (IsOneSubject ? [root] : Folders(root, "sub-")).Any(subject =>
            SubjectsFolders.Any(name => Folders(subject, name).Any())
        );

    /// <summary>Whether the input is one subject's folder rather than the dataset's root.</summary>
    public bool IsOneSubject =>
        Path.GetFileName(root).StartsWith("sub-", StringComparison.Ordinal) && !Folders(root, "sub-").Any();

    public List<Scan> Scans()
    {
        string top = Top;
        List<Scan> scans = [];
        List<string> empty = [];
        foreach (string folder in IsOneSubject ? [root] : Folders(root, "sub-"))
        {
            string subject = Label(folder);
            if (!options.Wants(subject))
                continue;
            int before = scans.Count;
            scans.AddRange(ScansOf(folder, subject, top));
            if (scans.Count == before)
                empty.Add($"sub-{subject}");
            else if (scans[before].Image != folder)
                empty.AddRange(
                    Folders(folder, "ses-")
                        .Select(Label)
                        .Except(scans[before..].Select(scan => scan.Session))
                        .Select(session => $"sub-{subject}_ses-{session}")
                );
        }
        if (empty.Count > 0 && scans.Count > 0)
            warnings.Add(
                $"There is no {options.Map ?? (options.IsT1 ? "T1w" : "diffusion")} image for {Prose.List(empty)}."
            );
        return scans;
    }

    private static string Label(string folder) => Path.GetFileName(folder)[4..];

    private List<Scan> ScansOf(string folder, string subject, string top)
    {
        try
        {
            return
            [
                .. from parent in Folders(folder, "ses-").Prepend(folder)
                let session = parent == folder ? null : Label(parent)
                from image in Images(Path.Combine(parent, options.IsT1 ? "anat" : "dwi"))
                let output = Scan.FolderOf(subject, session, options.IsT1)
                let scan = new Scan
                {
                    Source = image.Source,
                    Folder = output,
                    Subject = subject,
                    Session = session,
                    Image = image.Path,
                }
                select companions.Complete(scan, top),
            ];
        }
        catch (InputException unreadable)
        {
            string output = Scan.FolderOf(subject, null, options.IsT1);
            return
            [
                new()
                {
                    Source = $"sub-{subject}",
                    Folder = output,
                    Subject = subject,
                    Image = folder,
                    Problem = unreadable.Message,
                },
            ];
        }
    }

    private IEnumerable<string> Folders(string parent, string prefix) =>
        InputFile
            .List(storage, parent)
            .Where(path =>
                Path.GetFileName(path).StartsWith(prefix, StringComparison.Ordinal)
                && path != options.Output
                && IsFolder(path)
            );

    /// <summary>
    /// Whether a path is a folder. A broken link without an extension counts, so that its subject fails instead of
    /// being skipped.
    /// </summary>
    private bool IsFolder(string path) =>
        storage.Describe(path).Kind is var kind
        && (kind == EntryKind.Folder || (kind == EntryKind.BrokenLink && !Path.HasExtension(path)));

    /// <summary>Lists the folder's scans or, if it has none, its tensor images.</summary>
    private BidsName[] Images(string folder)
    {
        string[] parents = [StoragePath.Parent(folder)!, folder];
        if (parents.FirstOrDefault(path => storage.Describe(path).Kind == EntryKind.BrokenLink) is { } link)
            InputFile.Require(storage, link);
        BidsName[] images = [.. companions.In(folder).Where(file => file.IsImage && file["part"] is null or "mag")];
        if (options.Map is { } map)
            return options.Choose([.. images.Where(image => image.IsMap(map))], warnings);

        BidsName[] scans =
        [
            .. images.Where(image => image.Suffix == (options.Anatomical ? "T1w" : "dwi") && !IsScannerMap(image)),
        ];
        return options.Choose(scans.Length > 0 ? scans : [.. images.Where(image => image.IsTensors)], warnings);
    }

    /// <summary>
    /// Detects maps computed by the scanner. Before BIDS had suffixes for them, converters named them as scans with a
    /// distinctive label.
    /// </summary>
    private bool IsScannerMap(BidsName image)
    {
        string?[] labels = [image["acq"], image["rec"], image["desc"]];
        bool labelled = !options.Anatomical && labels.Intersect(ScannerMaps, StringComparer.OrdinalIgnoreCase).Any();
        if (labelled)
            warnings.Add(
                $"{Path.GetFileName(image.Path)} is left out: its name marks it as a map computed by the scanner, not a scan."
            );
        return labelled;
    }
}
