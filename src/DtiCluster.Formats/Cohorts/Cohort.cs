using System.Text;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>The scans of a job, sorted by source.</summary>
internal sealed record Cohort(IReadOnlyList<Scan> Scans, IReadOnlyList<string> Warnings)
{
    /// <summary>The warnings that concern the participants and sessions tables.</summary>
    public IReadOnlyList<string> TableFaults { get; init; } = [];

    /// <summary>The scans that were found, but are left out on purpose.</summary>
    public IReadOnlyList<Excluded> Excluded { get; init; } = [];

    /// <summary>Finds the scans of a folder, a manifest, or one image, without reading their voxels.</summary>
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
        var tableFaults = new List<string>();
        List<Scan> scans = Find(storage, input, options, warnings, tableFaults);
        if (
            scans.Any(scan => scan.Folder != "")
            && (options.Mask ?? options.Bval ?? options.Bvec ?? options.Grad) is not null
        )
        {
            throw new InputException(
                input,
                "--mask, --bval, --bvec and --grad are for one image, but this is a cohort",
                "Put such files beside each scan, or in a manifest."
            );
        }

        string[] absent =
        [
            .. options
                .Labels.Except(scans.Select(scan => UnicodeText.Composed(scan.Subject ?? "")))
                .Select(Prose.Quote),
        ];
        if (absent.Length > 0)
            throw new InputException(
                input,
                $"it has no scan of participant {Prose.List(absent)}",
                "Check --participant-label."
            );
        if (scans.Count == 0)
            throw NoScans(storage, input, options);
        HashSet<Scan> unweighted =
            options.Anatomical || scans[0].Folder == "" ? [] : LeaveOutUnweighted(storage, input, scans, options);
        CheckDuplicates(input, scans);
        scans = WithAllColumns(scans);

        // A row may name one run, or the scan that several runs become.
        var selection = new Selection(storage, input, options, scans);
        selection.Apply(scans, warnings);
        unweighted.RemoveWhere(selection.Excludes);
        if (options is { JoinRuns: { } rules, Anatomical: false })
        {
            scans = new RunJoining(storage, rules, warnings).Join(scans, unweighted);
            selection.Apply(scans, warnings);
        }

        selection.Check(scans);
        if (unweighted.Count > 0)
            warnings.Add($"These images have no diffusion-weighted volumes, and are left out: {NamesOf(unweighted)}.");
        return new(
            [.. scans.Select(CheckName).OrderBy(scan => scan.Source, StringComparer.Ordinal)],
            [.. warnings, .. tableFaults]
        )
        {
            TableFaults = tableFaults,
            Excluded = [.. selection.Excluded.OrderBy(excluded => excluded.Scan.Source, StringComparer.Ordinal)],
        };
    }

    public static bool IsManifest(string path) =>
        Path.GetExtension(path).ToUpperInvariant() is ".CSV" or ".TSV" or ".TXT" or ".XLSX";

    /// <summary>Many file systems ignore letter case.</summary>
    private static void CheckDuplicates(string input, List<Scan> scans)
    {
        string[] duplicates =
        [
            .. scans
                .GroupBy(scan => scan.Source, StringComparer.OrdinalIgnoreCase)
                .Where(same => same.Count() > 1)
                .Select(same =>
                    $"{same.First().Image} and {same.ElementAt(1).Image} would both be written as {same.Key}"
                ),
        ];
        if (duplicates.Length > 0)
            throw new InputException(
                input,
                Prose.List(duplicates),
                "Choose with --desc, distinguish them by session, acq or run, or leave one out."
            );
    }

    /// <summary>Gives every scan an empty cell in the columns that only other scans' tables have, and limits their size.</summary>
    private static List<Scan> WithAllColumns(List<Scan> scans)
    {
        if (scans.Find(scan => scan.Cells.Values.Sum(cell => cell.Length) > Limits.CellCharacters) is { } wordy)
            throw new InputException(
                wordy.Table!,
                $"the cells that the steps take for {wordy.Source} exceed {Limits.CellCharacters:N0} characters",
                "Check that the parameters name the right columns."
            );

        return scans.SelectMany(scan => scan.Cells.Keys).Distinct().ToArray() is [_, ..] columns
            ? scans.ConvertAll(scan =>
                scan with
                {
                    Cells = columns.ToDictionary(column => column, column => scan.Cells.GetValueOrDefault(column, "")),
                }
            )
            : scans;
    }

    private static Scan CheckName(Scan scan, int index) =>
        Encoding.UTF8.GetByteCount(scan.Source) <= Limits.SourceBytes
            ? scan
            : scan with
            {
                Source = $"scan-{index + 1}",
                Problem = new InputException(
                    scan.Image,
                    $"its results would have names longer than the limit of {Limits.SourceBytes} bytes",
                    "Give it a shorter name."
                ).Message,
            };

    private static List<Scan> Find(
        IStorage storage,
        string input,
        DiscoveryOptions options,
        List<string> warnings,
        List<string> tableFaults
    )
    {
        if (storage.Describe(input).Kind == EntryKind.Folder)
        {
            var bids = new BidsFolder(storage, input, options, warnings);
            List<Scan> scans = bids.Scans();
            if (scans.Count == 0 && !options.Anatomical)
                scans = HcpFolder.Scans(storage, input, options, warnings);
            if (scans.Count == 0 && !bids.HasSubjects)
                scans = new ConvertedFolder(storage, input, options).Scans(warnings);
            return scans is [{ Subject: null }]
                ? scans
                : new Participants(storage, bids.Top, options, tableFaults).Describe(
                    scans,
                    isWholeDataset: !bids.IsOneSubject
                );
        }
        return Path.GetExtension(input).ToUpperInvariant() switch
        {
            _ when IsManifest(input) => Manifest.Scans(storage, input, options, warnings),
            ".XLS" or ".ODS" or ".NUMBERS" => throw new InputException(
                input,
                "this kind of workbook is not supported",
                "Save the sheet as CSV or .xlsx."
            ),
            _ => [new Companions(storage).Complete(options.OneImage(input))],
        };
    }

    private static string NamesOf(IEnumerable<Scan> scans) =>
        Prose.List([.. scans.Select(scan => Path.GetFileName(scan.Image))]);

    /// <summary>Removes the series of b = 0 images from the scans, and returns them.</summary>
    private static HashSet<Scan> LeaveOutUnweighted(
        IStorage storage,
        string input,
        List<Scan> scans,
        DiscoveryOptions options
    )
    {
        HashSet<Scan> unweighted = [.. scans.Where(new UnweightedImages(storage, options.B0Threshold).Include)];

        if (unweighted.Count == scans.Count)
            throw new InputException(
                input,
                $"none of its images has diffusion-weighted volumes: {NamesOf(unweighted)}",
                "Check their bval files."
            );
        scans.RemoveAll(unweighted.Contains);
        return unweighted;
    }

    private static InputException NoScans(IStorage storage, string input, DiscoveryOptions options)
    {
        if (IsManifest(input))
            return new(input, "it lists no scans", "Add a row for each scan below the header.");
        if ((options.Desc ?? options.Space) is not null)
            return new(input, "none of its scans has that desc and space in its name", "Check --desc and --space.");
        return new ConvertedFolder(storage, input, options).HoldsDicom()
            ? new(
                input,
                "it holds DICOM or PAR files, and no converted scan",
                "Convert them with `dcm2niix -z y -o <new folder> <this folder>`, and give the new folder."
            )
            : new(
                input,
                $"it has no scans named sub-*/[ses-*/]{(options.Map is { } map ? $"dwi/*_param-{map}_dwimap" : options.IsT1 ? "anat/*_T1w" : "dwi/*_dwi")}.nii[.gz]",
                "Give the top folder of a BIDS dataset, a folder from dcm2niix, one image, "
                    + "or a manifest: a CSV file with the columns subject and image."
            );
    }
}
