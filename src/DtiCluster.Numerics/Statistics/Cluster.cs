namespace DtiCluster.Numerics.Statistics;

/// <summary>A face-connected set of selected voxels whose statistics have one sign.</summary>
/// <param name="Voxels">The voxels' numbers, in ascending order.</param>
/// <param name="Peak">The first voxel whose statistic has the largest magnitude.</param>
internal sealed record Cluster(int[] Voxels, int Peak)
{
    /// <summary>Finds the clusters, sorted by descending size and then by descending peak.</summary>
    public static Cluster[] Find(VoxelList voxels, float[] statistic, Func<int, bool> isChosen)
    {
        Dictionary<int, int> unvisited = Enumerable
            .Range(0, voxels.Count)
            .Where(isChosen)
            .ToDictionary(voxel => voxels.Cells[voxel]);
        int[] steps = voxels.NeighbourSteps;
        List<Cluster> clusters = [];
        for (int seed = 0; seed < voxels.Count; seed++)
        {
            if (!unvisited.Remove(voxels.Cells[seed]))
                continue;
            List<int> members = [seed];
            for (int next = 0; next < members.Count; next++)
            {
                foreach (int step in steps)
                {
                    int cell = voxels.Cells[members[next]] + step;
                    if (unvisited.TryGetValue(cell, out int other) && (statistic[other] < 0) == (statistic[seed] < 0))
                    {
                        unvisited.Remove(cell);
                        members.Add(other);
                    }
                }
            }

            members.Sort();
            clusters.Add(new([.. members], members.MaxBy(voxel => Math.Abs(statistic[voxel]))));
        }

        return
        [
            .. clusters
                .OrderByDescending(cluster => cluster.Voxels.Length)
                .ThenByDescending(cluster => Math.Abs(statistic[cluster.Peak])),
        ];
    }
}
