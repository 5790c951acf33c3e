using System.Text;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>The scans of a job, sorted by source.</summary>
internal sealed record Cohort(IReadOnlyList<Scan> Scans, IReadOnlyList<string> Warnings)
{
    /// <summary>Finds the scans of a BIDS or HCP folder, a manifest, or one image, without opening any.</summary>
    public static Cohort Discover(IStorage storage, string input, DiscoveryOptions options)
    {
        input = Path.TrimEndingDirectorySeparator(input);
        if (!InputFile.Exists(storage, input))
            throw new InputException(
                input,
                "there is no such file or folder",
                "Give a BIDS folder, a manifest or an image."
            );
        if (options.Grad is not null && (options.Bval ?? options.Bvec) is not null)
            throw new InputException(
                "--grad",
                "it cannot be combined with --bval or --bvec",
                "Give one gradient table."
            );

        var warnings = new List<string>();
        List<Scan> scans = Find(storage, input, options, warnings);
        if (
            scans.Any(scan => scan.Folder != "")
            && (options.Mask ?? options.Bval ?? options.Bvec ?? options.Grad) is not null
        )
        {
            throw new InputException(
                input,
                "--mask, --bval, --bvec and --grad are for one image, and this is a cohort",
                "Put such files beside each scan, or in a manifest."
            );
        }

        string[] absent = [.. options.Labels.Except(scans.Select(scan => scan.Subject ?? "")).Select(Prose.Quote)];
        if (absent.Length > 0)
            throw new InputException(
                input,
                $"it has no scan of participant {Prose.List(absent)}",
                "Check --participant-label."
            );
        if (scans.Count == 0)
            throw NoScans(input, !IsManifest(input), options.Anatomical);
        CheckTwins(input, scans);
        return new([.. scans.Select(CheckName).OrderBy(scan => scan.Source, StringComparer.Ordinal)], warnings);
    }

    public static bool IsManifest(string path) =>
        Path.GetExtension(path).ToUpperInvariant() is ".CSV" or ".TSV" or ".TXT";

    /// <summary>Many file systems ignore letter case.</summary>
    private static void CheckTwins(string input, List<Scan> scans)
    {
        string[] twins =
        [
            .. scans
                .GroupBy(scan => scan.Source, StringComparer.OrdinalIgnoreCase)
                .Where(same => same.Count() > 1)
                .Select(same =>
                    $"{same.First().Image} and {same.ElementAt(1).Image} would both be written as {same.Key}"
                ),
        ];
        if (twins.Length > 0)
            throw new InputException(
                input,
                Prose.List(twins),
                "Tell them apart by session, acq or run, or leave one out."
            );
    }

    private static Scan CheckName(Scan scan, int index) =>
        Encoding.UTF8.GetByteCount(scan.Source) <= Limits.SourceBytes
            ? scan
            : scan with
            {
                Source = $"scan-{index + 1}",
                Problem = new InputException(
                    scan.Image,
                    $"its results would have names past the limit of {Limits.SourceBytes} bytes",
                    "Give it a shorter name."
                ).Message,
            };

    private static List<Scan> Find(IStorage storage, string input, DiscoveryOptions options, List<string> warnings)
    {
        if (storage.Describe(input).Kind == EntryKind.Folder)
        {
            List<Scan> scans = new BidsFolder(storage, input, options, warnings).Scans();
            return scans.Count > 0 || options.Anatomical ? scans : HcpFolder.Scans(storage, input, options, warnings);
        }
        return Path.GetExtension(input).ToUpperInvariant() switch
        {
            _ when IsManifest(input) => Manifest.Scans(storage, input, options, warnings),
            ".XLSX" or ".XLS" or ".ODS" or ".NUMBERS" => throw new InputException(
                input,
                "workbooks are not read",
                "Save the sheet as CSV."
            ),
            _ => [new Companions(storage).Complete(options.OneImage(input))],
        };
    }

    private static InputException NoScans(string input, bool isFolder, bool anatomical) =>
        isFolder
            ? new(
                input,
                $"it has no scans named sub-*/[ses-*/]{(anatomical ? "anat/*_T1w" : "dwi/*_dwi")}.nii[.gz]",
                "Give the top folder of a BIDS dataset, one image, or a manifest: a CSV file with the columns subject and image."
            )
            : new(input, "it lists no scans", "Add a row for each scan below the header.");
}
