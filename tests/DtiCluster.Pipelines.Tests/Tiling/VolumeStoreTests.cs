using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Tests.Tiling;

public sealed class VolumeStoreTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(3, 0)]
    [InlineData(3, VolumeStore.MaxBytesInMemory)]
    public void Whole_volumes_are_changed_on_any_worker_group_in_memory_or_in_scratch(
        int members,
        long mostBytesInMemory
    )
    {
        const int Volumes = 14;
        var shape = new Shape(3, 2, 5);
        TestWorkerGroup.Run(members, task =>
        {
            using var tiles = new Tiles(task, tileSlices: 2);
            using var store = new VolumeStore(tiles, shape, Volumes, mostBytesInMemory);
            Assert.Equal(mostBytesInMemory > 0, tiles.Memory.Peak > 0);

            // Slice z of volume v holds 100 v + z, and becomes the sum of the slices up to it.
            tiles.MapVolumes(
                shape,
                Volumes,
                (volume, z, plane) => plane.Fill(100 * volume + z),
                (_, whole) =>
                {
                    for (int z = 1; z < shape.Depth; z++)
                        Planes.AddScaled(whole[z - 1][0], 1, whole[z][0]);
                },
                store.Write
            );

            float[] values = new float[2];
            foreach (
                (int volume, int z) in Enumerable
                    .Range(0, Volumes)
                    .SelectMany(_ => tiles.Own(shape.Depth).Indices, (volume, z) => (volume, z))
            )
            {
                store.Gather(volume, z, [0, 5], values);
                Assert.All(values, value => Assert.Equal(100 * volume * (z + 1) + z * (z + 1) / 2, value));
            }
        });
    }
}
