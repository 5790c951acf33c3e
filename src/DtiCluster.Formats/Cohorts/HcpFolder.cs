using DtiCluster.Formats.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>Data as the Human Connectome Project and FSL lay them out: data.nii.gz, bvals, bvecs and nodif_brain_mask.nii.gz.</summary>
internal static class HcpFolder
{
    private static readonly string[] Places = ["", "Diffusion", "T1w/Diffusion"];
    private static readonly string[] Names = ["data.nii.gz", "data.nii"];

    /// <summary>The folder's own scan, or else one for each subfolder that has one, named after it.</summary>
    public static List<Scan> Scans(IStorage storage, string folder, DiscoveryOptions options)
    {
        var companions = new Companions(storage);
        if (ImageIn(storage, folder) is { } only)
            return [companions.Complete(options.OneImage(only))];
        return [..
            from subfolder in InputFile.List(storage, folder)
            let subject = BidsName.Label("sub", Path.GetFileName(subfolder))
            where subfolder != options.Exclude && options.Wants(subject)
            let image = ImageIn(storage, subfolder)
            where image is not null
            select companions.Complete(new() { Source = $"sub-{subject}", Folder = Scan.FolderOf(subject, null, false), Subject = subject, Image = image })];
    }

    private static string? ImageIn(IStorage storage, string folder) =>
        Places.SelectMany(place => Names.Select(name => Path.Combine(folder, place, name))).FirstOrDefault(path => InputFile.Exists(storage, path));
}
