using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Server.Viewer;

/// <summary>A row of clusters.tsv, with its values as text.</summary>
/// <param name="Place">The peak's RAS+ coordinates, in mm.</param>
internal sealed record Peak(string?[] Place, string? Voxels, string? P, string? Region)
{
    private const int MaxListed = 100;
    private const int MaxBytes = 64 << 20;

    public static Peak[] Read(IStorage storage, string path)
    {
        if (storage.Describe(path).Kind != EntryKind.File)
            return [];
        string[] axes = ["peak_x", "peak_y", "peak_z"];
        var table = Spreadsheet.Parse(TextFile.Read(storage, path, MaxBytes), path, axes);
        return
        [
            .. table
                .Rows.Take(MaxListed)
                .Select(row => new Peak(
                    [.. axes.Select(axis => row[table.Find(axis)])],
                    row[table.Find("voxels")],
                    row[table.Find("peak_p")],
                    row[table.Find("region")]
                )),
        ];
    }
}
