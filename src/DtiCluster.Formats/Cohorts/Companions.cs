using DtiCluster.Formats.Images.Headers;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// Finds the gradient table and the mask of an image. Each folder is listed only once, however many scans use it.
/// </summary>
internal sealed class Companions(IStorage storage)
{
    private readonly Dictionary<string, Listing> listings = [];

    /// <summary>The folder's entries, without hidden ones such as macOS's ._ files.</summary>
    public IReadOnlyList<BidsName> In(string folder) => List(folder).All;

    /// <summary>Finds the companion files that the user did not name.</summary>
    /// <param name="root">The root of the BIDS dataset, if it is known.</param>
    public Scan Complete(Scan scan, string? root = null)
    {
        try
        {
            InputFile.Require(storage, scan.Image);
            var image = new BidsName(scan.Image);
            bool named = (scan.Bval ?? scan.Bvec ?? scan.Grad) is not null;
            string? grad = named ? scan.Grad : Beside(image, ".b");
            return scan with
            {
                GradientsNamed = named,
                Grad = grad,
                Bval = grad is null ? scan.Bval ?? Table(image, "bval", root) : null,
                Bvec = grad is null ? scan.Bvec ?? Table(image, "bvec", root) : null,
                Mask = scan.Mask ?? Mask(image),
            };
        }
        catch (InputException problem)
        {
            return scan with { Problem = problem.Message };
        }
    }

    /// <summary>The JSON files that apply to an image under BIDS inheritance, most specific first.</summary>
    /// <param name="inheriting">The suffix of the images to which inheritance applies.</param>
    public IReadOnlyList<string> Sidecars(BidsName image, string inheriting = "dwimap")
    {
        string own = ImageNames.WithoutExtension(image.Path) + ".json";
        IEnumerable<string> inherited =
            image.Suffix != inheriting
                ? []
                : from folder in UpToRoot(image, RootOf(image.Path))
                from file in List(folder).For(image).OrderByDescending(file => file.Entities.Count)
                where file.Suffix == inheriting && file.Extension == ".json"
                where file.Entities.All(image.Entities.Contains)
                select file.Path;
        return [.. (InputFile.Exists(storage, own) ? inherited.Prepend(own) : inherited).Distinct()];
    }

    /// <summary>The root of an image's dataset, inferred from the layout root/sub-X/[ses-Y/]dwi/image.</summary>
    public static string? RootOf(string image) =>
        StoragePath.Parent(
            Ancestors(image)
                .Take(3)
                .FirstOrDefault(folder => Path.GetFileName(folder).StartsWith("sub-", StringComparison.Ordinal))
        );

    private static IEnumerable<string> UpToRoot(BidsName image, string? root) =>
        Ancestors(image.Path).TakeWhile((folder, level) => level == 0 || folder.Length >= root?.Length);

    private static IEnumerable<string> Ancestors(string path)
    {
        while (StoragePath.Parent(path) is { } parent)
            yield return path = parent;
    }

    /// <summary>Selects the candidate with the most entities, among those whose entities the image also has.</summary>
    private static string? MostSpecific(BidsName image, IEnumerable<BidsName> candidates, string? ignored = null)
    {
        BidsName[] matching =
        [
            .. candidates
                .Where(candidate =>
                    candidate.Entities.All(entity => entity == ignored || image.Entities.Contains(entity))
                )
                .OrderByDescending(candidate => candidate.Entities.Count),
        ];
        if (
            matching is [var one, var other, ..]
            && one.Entities.Count == other.Entities.Count
            && !one.Entities.SequenceEqual(other.Entities)
        )
            throw new InputException(
                image.Path,
                $"both {one.Path} and {other.Path} apply to it",
                "Give it a file with exactly its own name."
            );
        return matching.FirstOrDefault()?.Path;
    }

    /// <summary>
    /// Finds a bval or bvec file. Directions rotated by FSL's eddy take precedence, since they belong to its output
    /// image.
    /// </summary>
    private string? Table(BidsName image, string kind, string? root) =>
        Beside(image, $".eddy_rotated_{kind}s", $".{kind}", $".{kind}s", $".{kind}.txt")
        ?? Inherited(image, $".{kind}", root ?? RootOf(image.Path))
        ?? InFolder(image, $"{kind}s", kind, $"{kind}s.txt", $"{kind}.txt");

    private string? Inherited(BidsName image, string extension, string? root) =>
        image.Suffix != "dwi"
            ? null
            : UpToRoot(image, root)
                .Select(folder =>
                    MostSpecific(
                        image,
                        List(folder).For(image).Where(file => file.Suffix == "dwi" && file.Extension == extension)
                    )
                )
                .FirstOrDefault(found => found is not null);

    private string? Mask(BidsName image)
    {
        // Saved tensors are already zero outside their mask, and may be on a different grid from the mask beside them.
        if (image.Suffix == "dwimap")
            return null;
        IEnumerable<BidsName> masks = List(StoragePath.Parent(image.Path)!)
            .For(image)
            .Where(file =>
                file is { IsImage: true, Suffix: "mask" } && file["desc"] == "brain" && file["space"] == image["space"]
            );
        return InFolder(
            image,
            [.. ImageNames.Extensions.Select(extension => $"{image.Source}_desc-brain_mask{extension}")]
        )
            ?? (image["sub"] is null ? null : MostSpecific(image, masks, ignored: "desc-brain"))
            ?? (image.Source == "data" ? InFolder(image, "nodif_brain_mask.nii.gz", "nodif_brain_mask.nii") : null);
    }

    private string? Beside(BidsName image, params string[] extensions) =>
        InFolder(
            image,
            [.. extensions.Select(extension => Path.GetFileName(ImageNames.WithoutExtension(image.Path)) + extension)]
        );

    private string? InFolder(BidsName image, params string[] names)
    {
        string folder = StoragePath.Parent(image.Path)!;
        return names.Select(name => StoragePath.Combine(folder, name)).FirstOrDefault(List(folder).Paths.Contains);
    }

    private Listing List(string folder)
    {
        if (listings.TryGetValue(folder, out Listing? known))
            return known;
        IEnumerable<string> visible = InputFile.List(storage, folder).Where(path => Path.GetFileName(path)[0] != '.');
        return listings[folder] = new([.. visible.Select(path => new BidsName(path))]);
    }

    private sealed class Listing(BidsName[] files)
    {
        private readonly ILookup<string, BidsName> byFirstEntity = files
            .Where(file => file.Suffix is "dwi" or "dwimap" or "mask" || file.IsFieldMap)
            .ToLookup(file => file.Entities is [var first, ..] ? first : "");

        public BidsName[] All => files;

        public HashSet<string> Paths { get; } = [.. files.Select(file => file.Path)];

        /// <summary>
        /// The files that may apply to the image, looked up without scanning those of other subjects.
        /// </summary>
        public IEnumerable<BidsName> For(BidsName image) =>
            image.Entities.Union(["", "desc-brain"]).SelectMany(entity => byFirstEntity[entity]);
    }
}
