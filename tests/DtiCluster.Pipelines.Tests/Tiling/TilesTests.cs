using CsCheck;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Tests.Tiling;

public sealed class TilesTests
{
    private static readonly Shape Shape = new(5, 7, 11);

    /// <summary>Worker group sizes and slices per tile, some of which leave members with no tile.</summary>
    public static TheoryData<int, int?> Groups =>
        new()
        {
            { 1, null },
            { 2, 1 },
            { 3, 4 },
            { 5, 2 },
            { 4, 100 },
        };

    [Fact]
    public void Every_slice_lies_in_one_tile_of_the_member_that_is_said_to_hold_it() =>
        Gen.Select(Gen.Int[1, 300], Gen.Int[1, 40].Nullable(), Gen.Int[1, 9])
            .Sample(
                (depth, tileSlices, members) =>
                {
                    var layout = new TileLayout(depth, tileSlices, members);
                    var held =
                        from member in Enumerable.Range(0, members)
                        from tile in layout.TilesOf(member)
                        from z in tile.Indices
                        select (z, member);
                    Assert.Equal(Enumerable.Range(0, depth).Select(z => (z, layout.HolderOf(z))), held);
                },
                seed: "0000000000001",
                threads: 1
            );

    [Theory]
    [MemberData(nameof(Groups))]
    public void Halos_wider_than_a_tile_arrive_and_nothing_beyond_them(int members, int? tileSlices) =>
        OnWorkerGroup(members, tileSlices, (tiles, field) =>
        {
            Field wide = tiles.ExchangeHalos(field, 3);
            SliceRange own = tiles.Own(Shape.Depth);
            for (int z = 0; z < Shape.Depth; z++)
            {
                if (own.Count > 0 && z >= own.Start - 3 && z < own.End + 3)
                    Assert.Equal(Value(4, 6, z, 1), wide[z].Row(1, 6)[4]);
                else
                    Assert.Throws<InvalidOperationException>(() => wide[z]);
            }
        });

    [Theory]
    [MemberData(nameof(Groups))]
    public void The_transpose_swaps_y_and_z(int members, int? tileSlices) =>
        OnWorkerGroup(members, tileSlices, (tiles, field) =>
        {
            Field transposed = tiles.GatherAll(tiles.Transpose(field));
            Assert.All(TestScans.Voxels(Shape), v =>
                Assert.Equal(Value(v.X, v.Y, v.Z, 1), transposed[v.Y].Row(1, v.Z)[v.X])
            );
        });

    [Theory]
    [MemberData(nameof(Groups))]
    public void Every_member_gets_a_reduction_in_slice_order(int members, int? tileSlices) =>
        OnWorkerGroup(members, tileSlices, (tiles, _) =>
        {
            Assert.Equal(123_456_789, tiles.Reduce(10, z => z, (digits, next) => 10 * digits + next));
            Assert.Equal([55, 11], tiles.Sum(11, z => [z, 1]));
            Assert.Equal(
                [
                    [],
                    [0],
                    [0, 1],
                ],
                tiles.Collect(3, z => Enumerable.Range(0, z).ToArray())
            );
        });

    private static float Value(int x, int y, int z, int channel) => x + 10 * y + 100 * z + 10_000 * channel;

    private static void OnWorkerGroup(int members, int? tileSlices, Action<Tiles, Field> check) =>
        TestWorkerGroup.Run(members, task =>
        {
            using var tiles = new Tiles(task, tileSlices);
            check(tiles, tiles.Map(Shape, 2, (z, slice) =>
                {
                    for (int i = 0; i < 2 * slice.Voxels; i++)
                        slice[i % 2][i / 2] = Value(i / 2 % Shape.Width, i / 2 / Shape.Width, z, i % 2);
                }));
        });
}
