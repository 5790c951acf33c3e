using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

internal static class ClusterMeans
{
    /// <summary>A map's mean in each cluster, for each row, over the voxels that the row has.</summary>
    public static double[][] Of(
        Tiles tiles,
        Comparison comparison,
        CohortValues values,
        ScalarMap map,
        Cluster[] clusters
    )
    {
        (int Voxel, int Cluster)[] members =
        [
            .. clusters.SelectMany((cluster, number) => cluster.Voxels.Select(voxel => (voxel, number))).Order(),
        ];
        VoxelList voxels = comparison.Voxels.Only([.. members.Select(member => member.Voxel)]);
        VoxelChunks chunks = values.Chunks(comparison.Model.Sample.Subjects, map, voxels);
        int rows = comparison.Model.Design.Rows;

        // For each cluster and row, the sum and then the count.
        double[] totals = tiles.Sum(chunks.Count, chunk =>
        {
            using BorrowedSlice read = chunks.Read(chunk);
            double[] sums = new double[2 * clusters.Length * rows];
            int first = chunk * chunks.Width;
            for (int row = 0; row < rows; row++)
            {
                Span<float> own = read.Slice[row][..Math.Min(chunks.Width, members.Length - first)];
                for (int i = 0; i < own.Length; i++)
                {
                    if (float.IsNaN(own[i]))
                        continue;
                    int at = 2 * (members[first + i].Cluster * rows + row);
                    sums[at] += own[i];
                    sums[at + 1]++;
                }
            }

            return sums;
        });
        return [.. totals.Chunk(2).Select(total => total[0] / total[1]).Chunk(rows)];
    }
}
