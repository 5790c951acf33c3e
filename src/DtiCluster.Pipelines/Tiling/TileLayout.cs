using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Pipelines.Tiling;

/// <summary>
/// The division of a stack of slices into tiles, and their assignment to members. The tiles depend only on the depth
/// and on --tile-slices. Each member holds one contiguous, possibly empty, range of tiles.
/// </summary>
internal readonly struct TileLayout(int depth, int? tileSlices, int members)
{
    // The default number of tiles: enough for the threads of a large machine, and few enough that scheduling them is
    // cheap.
    private const int DefaultTiles = 64;

    private readonly int slicesPerTile = Math.Clamp(
        tileSlices ?? (depth + DefaultTiles - 1) / DefaultTiles,
        1,
        Math.Max(depth, 1)
    );

    public int Tiles => (depth + slicesPerTile - 1) / slicesPerTile;

    public SliceRange SlicesOf(int member) => new(FirstSlice(FirstTile(member)), FirstSlice(FirstTile(member + 1)));

    public SliceRange[] TilesOf(int member)
    {
        var tiles = new SliceRange[FirstTile(member + 1) - FirstTile(member)];
        for (int i = 0; i < tiles.Length; i++)
            tiles[i] = new(FirstSlice(FirstTile(member) + i), FirstSlice(FirstTile(member) + i + 1));
        return tiles;
    }

    public int HolderOf(int z) => z / slicesPerTile * members / Tiles;

    private int FirstTile(int member) => (member * Tiles + members - 1) / members;

    private int FirstSlice(int tile) => Math.Min(tile * slicesPerTile, depth);
}
