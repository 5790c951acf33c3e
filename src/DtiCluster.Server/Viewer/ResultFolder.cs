using System.Text.RegularExpressions;
using DtiCluster.Storage;

namespace DtiCluster.Server.Viewer;

/// <param name="Path">From the output folder. It is the file's name in requests.</param>
internal sealed record ViewerFile(string Path, string Label);

internal sealed record ViewerScan(string Source, ViewerFile[] Fields, ViewerFile[] Tracts);

/// <summary>The tensor files and tractograms in an output folder. The viewer reads these and no others.</summary>
internal sealed partial class ResultFolder
{
    // sub-X/ses-Y/dwi
    private const int DeepestFolder = 3;

    private readonly IStorage storage;
    private readonly string root;
    private readonly HashSet<string> known;

    /// <param name="storage">It must end at the folder, so that links which lead out of it are refused.</param>
    public ResultFolder(IStorage storage, string root)
    {
        this.storage = storage;
        this.root = root;
        Scans =
        [
            .. from path in Files(root, 0)
            let name = ResultName().Match(Path.GetFileName(path))
            let file = new ViewerFile(
                Path.GetRelativePath(root, path),
                name.Groups["desc"].Success ? name.Groups["desc"].Value : "default"
            )
            orderby name.Groups["desc"].Success
            group (File: file, IsField: name.Groups["tensors"].Success) by name.Groups["source"].Value into scan
            where scan.Any(entry => entry.IsField)
            orderby scan.Key == "group", scan.Key
            select new ViewerScan(
                scan.Key,
                [.. scan.Where(e => e.IsField).Select(e => e.File)],
                [.. scan.Where(e => !e.IsField).Select(e => e.File)]
            ),
        ];
        known = [.. Scans.SelectMany(scan => scan.Fields.Concat(scan.Tracts)).Select(file => file.Path)];
        if (Scans.Length == 0)
            throw new InputException(
                root,
                "it holds no saved tensors",
                "Give the output folder of a pipeline that has a save step, as standard does."
            );
    }

    public ViewerScan[] Scans { get; }

    public string FullPath(string file) =>
        known.Contains(file)
            ? Path.Combine(root, file)
            : throw new FileNotFoundException("This is none of the folder's tensor files and tractograms.");

    [GeneratedRegex(
        """
            \A(?<source>.+?)(_model-[a-z]+)?(_desc-(?<desc>[A-Za-z0-9]+))?
            _((?<tensors>param-diffusivity_dwimap\.(nii\.gz|nrrd))|tractogram\.(tck|trk))\z
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex ResultName();

    private IEnumerable<string> Files(string folder, int depth) =>
        storage
            .List(folder)
            .SelectMany(path =>
                Path.GetFileName(path) switch
                {
                    ['.', ..] => [],
                    var name when ResultName().IsMatch(name) => KindOf(path) == EntryKind.File ? [path] : [],
                    var name
                        when depth < DeepestFolder
                            && !name.Contains("_dwimap.", StringComparison.Ordinal)
                            && KindOf(path) == EntryKind.Folder => Files(path, depth + 1),
                    _ => [],
                }
            );

    private EntryKind KindOf(string path)
    {
        try
        {
            return storage.Describe(path).Kind;
        }
        catch (InputException)
        {
            return EntryKind.Missing;
        }
    }
}
