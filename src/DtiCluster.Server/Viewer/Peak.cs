using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Server.Viewer;

/// <summary>A row of clusters.tsv, as it is written there.</summary>
/// <param name="Place">In mm, RAS+.</param>
internal sealed record Peak(string?[] Place, string? Voxels, string? P, string? Region)
{
    private const int MostListed = 100;
    private const int MostBytes = 64 << 20;

    public static Peak[] Read(IStorage storage, string path)
    {
        if (storage.Describe(path).Kind != EntryKind.File)
            return [];
        string[] axes = ["peak_x", "peak_y", "peak_z"];
        var table = Spreadsheet.Parse(TextFile.Read(storage, path, MostBytes), path, axes);
        return
        [
            .. table
                .Rows.Take(MostListed)
                .Select(row => new Peak(
                    [.. axes.Select(axis => row[table.Find(axis)])],
                    row[table.Find("voxels")],
                    row[table.Find("peak_p")],
                    row[table.Find("region")]
                )),
        ];
    }
}
