using System.Text.RegularExpressions;
using DtiCluster.Pipelines.Records;
using DtiCluster.Storage;

namespace DtiCluster.Server.Viewer;

/// <param name="Path">The path relative to the output folder, which identifies the file in requests.</param>
/// <param name="IsFinding">Whether it is a test statistic, which the page shows first.</param>
internal sealed record ViewerFile(string Path, string Label, bool IsFinding);

internal sealed record ViewerScan(string Source, ViewerFile[] Fields, ViewerFile[] Tracts, ViewerFile[] Images);

/// <summary>An image, and the files that are shown with it.</summary>
/// <param name="IsColour">Whether an image of three volumes is displayed as RGB.</param>
/// <param name="P">The corrected p-value map, if the image belongs to a statistical test.</param>
/// <param name="Anatomy">The candidate background images for a statistical map, in order of preference.</param>
internal sealed record ImageFiles(string Path, bool IsColour, string? P, string[] Anatomy, string Clusters);

/// <summary>The images and tractograms in an output folder. The viewer reads these and no others.</summary>
internal sealed partial class ResultFolder
{
    // The depth of sub-X/ses-Y/dwi.
    private const int DeepestFolder = 3;

    // The demo keeps its input phantoms in this folder.
    private const string Inputs = "sourcedata";

    private static readonly string[] Statistics = ["t", "f", "t2"];
    private static readonly string[] TestMaps = [.. Statistics, "effect", "tfce"];

    private readonly IStorage storage;
    private readonly string root;
    private readonly Dictionary<string, Result> known;

    /// <param name="storage">Storage confined to the folder, so that links that lead out of it are rejected.</param>
    public ResultFolder(IStorage storage, string root)
    {
        this.storage = storage;
        this.root = root;
        HashSet<string>? current = Listing.CurrentResults(storage, root);
        known = Files(root, 0)
            .Select(path => Path.GetRelativePath(root, path))
            .Select(path => Result.Of(path) with { IsOutdated = current?.Contains(path) == false })
            .ToDictionary(result => result.Path);
        Scans =
        [
            .. from result in known.Values
            orderby result.IsOutdated, result.Desc is not null, result.Path
            group result by result.Source into scan
            where scan.Any(result => !result.IsTracts)
            orderby scan.Key.Split('_')[0] == "group", scan.Key
            select new ViewerScan(
                scan.Key,
                Listed(scan.Where(result => result.IsTensors)),
                Listed(scan.Where(result => result.IsTracts)),
                Listed(scan.Where(result => !result.IsTensors && !result.IsTracts))
            ),
        ];
        if (Scans.Length == 0)
            throw new InputException(
                root,
                "it holds no images",
                "Give the output folder of a pipeline that has a save step or a maps step, as standard does."
            );
    }

    public ViewerScan[] Scans { get; }

    public string FullPath(string file) => Path.Combine(root, Find(file).Path);

    public ImageFiles ImageFilesOf(string file)
    {
        Result image = Find(file);
        Result[] beside = TestMaps.Contains(image.Name)
            ? [.. known.Values.Where(result => result.Source == image.Source)]
            : [];
        string[] Paths(string name, Func<string?, bool> hasDesc) =>
            [
                .. from result in beside
                where result.Name == name && hasDesc(result.Desc)
                orderby result.Model != image.Model, result.Desc
                select FullPath(result.Path),
            ];
        return new(
            FullPath(file),
            image.Name != "dwi",
            Paths("pfwe", desc => desc == image.Desc).FirstOrDefault(),
            [.. Paths("fa", _ => true), .. Paths("mask", desc => desc == $"compared{image.Desc}")],
            Path.Combine(
                StoragePath.Parent(FullPath(file))!,
                image.Desc is null ? "clusters.tsv" : $"desc-{image.Desc}_clusters.tsv"
            )
        );
    }

    private static ViewerFile[] Listed(IEnumerable<Result> results) =>
        [
            .. results.Select(result => new ViewerFile(
                result.Path,
                result.Label,
                Statistics.Contains(result.Name) && !result.IsOutdated
            )),
        ];

    [GeneratedRegex(
        """
            \A(?<source>.+?)(_from-(?<from>[A-Za-z0-9]+)_to-(?<to>[A-Za-z0-9]+)_mode-image)?(_model-(?<model>[a-z]+))?
            (_desc-(?<desc>[A-Za-z0-9]+))?_(param-(?<name>[A-Za-z0-9]+)_dwimap|(?<name>[A-Za-z0-9]+))\.(nii\.gz|nrrd|tck|trk)\z
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex ResultName();

    private Result Find(string file) =>
        known.GetValueOrDefault(file)
        ?? throw new FileNotFoundException("This file is not one of the folder's images or tractograms.");

    private IEnumerable<string> Files(string folder, int depth) =>
        storage
            .List(folder)
            .SelectMany(path =>
                Path.GetFileName(path) switch
                {
                    ['.', ..] or Inputs => [],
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

    /// <param name="Name">The BIDS param label of a map, or the suffix of any other file.</param>
    private sealed record Result(string Path, string Source, string Name, string? Desc, string? Model)
    {
        /// <summary>Whether it is left from an earlier run, and is no part of the results that the report describes.</summary>
        public bool IsOutdated { get; init; }

        public bool IsTensors => Name == "diffusivity";

        public bool IsTracts => Name == "tractogram";

        /// <summary>The name and description, with the model if it is not a plain tensor.</summary>
        public string Label
        {
            get
            {
                string?[] parts =
                [
                    IsTensors || IsTracts ? null : Name,
                    Model is "tensor" or "structure" ? null : Model,
                    Desc,
                ];
                return string.Join(", ", parts.OfType<string>().DefaultIfEmpty("default"))
                    + (IsOutdated ? " (out of date)" : "");
            }
        }

        public static Result Of(string path)
        {
            GroupCollection parts = ResultName().Match(System.IO.Path.GetFileName(path)).Groups;
            string name = parts["to"].Success ? $"warp from {parts["from"]} to {parts["to"]}" : parts["name"].Value;
            return new(
                path,
                parts["source"].Value,
                name,
                parts["desc"].Success ? parts["desc"].Value : null,
                parts["model"].Success ? parts["model"].Value : null
            );
        }
    }
}
