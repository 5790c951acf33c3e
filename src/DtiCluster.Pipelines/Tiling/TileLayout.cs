using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Pipelines.Tiling;

/// <summary>
/// How a stack of slices is cut into tiles, and who holds which. The cut depends on the depth and on --tile-slices
/// alone; each member holds one run of whole tiles, which may be empty.
/// </summary>
internal readonly struct TileLayout(int depth, int? tileSlices, int members)
{
    // Enough for the threads of a large machine, and few enough that handing them out costs nothing.
    private const int UsualTiles = 64;

    private readonly int slicesPerTile = Math.Clamp(
        tileSlices ?? (depth + UsualTiles - 1) / UsualTiles,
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
