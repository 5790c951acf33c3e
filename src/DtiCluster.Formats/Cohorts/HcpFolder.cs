using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// Finds scans in the layout of the Human Connectome Project and FSL: data.nii.gz, bvals, bvecs and
/// nodif_brain_mask.nii.gz.
/// </summary>
internal static class HcpFolder
{
    private static readonly string[] Places = ["", "Diffusion", "T1w/Diffusion"];
    private static readonly string[] Names = ["data.nii.gz", "data.nii"];

    /// <summary>
    /// Finds the folder's own scan or, failing that, one scan per subfolder, named after the subfolder.
    /// </summary>
    public static List<Scan> Scans(
        IStorage storage,
        string folder,
        DiscoveryOptions options,
        ICollection<string> warnings
    )
    {
        var companions = new Companions(storage);
        if (ImageIn(storage, folder) is { } only)
            return [companions.Complete(options.OneImage(only))];

        List<Scan> scans = [];
        List<string> others = [];
        foreach (string subfolder in InputFile.List(storage, folder).Where(path => Path.GetFileName(path)[0] != '.'))
        {
            string subject = BidsName.Label("sub", Path.GetFileName(subfolder));
            if (
                subfolder == options.Output
                || !options.Wants(subject)
                || storage.Describe(subfolder).Kind == EntryKind.File
            )
                continue;
            string output = Scan.FolderOf(subject, null, anatomical: false);
            if (ImageIn(storage, subfolder) is { } image)
                scans.Add(
                    companions.Complete(
                        new()
                        {
                            Source = $"sub-{subject}",
                            Folder = output,
                            Subject = subject,
                            Image = image,
                        }
                    )
                );
            else
                others.Add(Path.GetFileName(subfolder));
        }
        if (others.Count > 0 && scans.Count > 0)
            warnings.Add($"There is no data.nii.gz in {Prose.List(others)}.");
        return scans;
    }

    private static string? ImageIn(IStorage storage, string folder) =>
        Places
            .SelectMany(place => Names.Select(name => Path.Combine(folder, place, name)))
            .FirstOrDefault(path => InputFile.Exists(storage, path));
}
