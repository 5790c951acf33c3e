using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Steps.Cohorts.Testing;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>Reads voxels from the caches of a sample's scans, a band of rows at a time.</summary>
internal sealed class VoxelValues(CohortPlan plan, Sample sample)
{
    private readonly Dictionary<ValueKind, ImageCache[]> caches = plan.Part.Takes.ToDictionary(
        kind => kind,
        kind => plan.Images(kind, sample.Scans)
    );

    public Grid Grid => caches.Values.First()[0].Grid;

    /// <summary>The cache that holds a map, for each scan of the sample.</summary>
    public ImageCache[] CachesOf(MapSource map) => caches[map.Kind];

    /// <summary>Gathers a map, or the log tensor, as features whose elements are these voxels.</summary>
    public MapFeatures Gather(MapSource map, VoxelList voxels)
    {
        ImageCache[] scans = CachesOf(map);
        bool isTensor = map == CohortTest.Tensor;
        int components = isTensor ? scans[0].Channels : 1;
        Shape shape = voxels.Shape;

        // Reads the band of rows of slice z that holds these voxels, and puts them into the chunk from an offset on.
        void ReadBand(int z, ReadOnlySpan<int> indices, Slice chunk, int offset)
        {
            int top = indices[0] / shape.Width;
            int height = indices[^1] / shape.Width + 1 - top;
            using BorrowedSlice band = new(shape.Width, height, components);
            using BorrowedSlice mask = new(shape.Width, height, 1);
            for (int scan = 0; scan < scans.Length; scan++)
            {
                if (isTensor)
                    scans[scan].ReadLinear(z, top, scans[0].Unit, band.Slice, mask.Slice);
                else
                    map.Read(scans[scan], z, top, band.Slice, mask.Slice);
                for (int k = 0; k < components; k++)
                    Pick(
                        band.Slice[k],
                        mask.Slice[0],
                        indices,
                        top * shape.Width,
                        chunk[scan * components + k][offset..]
                    );
            }
        }

        void ReadChunk(int first, int count, Slice chunk)
        {
            for (int z = 0; z < shape.Depth; z++)
            {
                int start = Math.Max(first, voxels.StartOf(z));
                int end = Math.Min(first + count, voxels.StartOf(z + 1));
                if (start < end)
                    ReadBand(
                        z,
                        voxels.IndicesOf(z).Slice(start - voxels.StartOf(z), end - start),
                        chunk,
                        start - first
                    );
            }
        }

        return new(
            isTensor ? new(map.Name, "The log tensor") : map.InfoOf(scans[0]),
            new(scans.Length, voxels.Count, components, ReadChunk) { Adjacency = voxels },
            DomainOf(Grid),
            [
                .. Enumerable
                    .Range(0, shape.Depth)
                    .SelectMany(z => voxels.IndicesOf(z).ToArray().Select(index => z * shape.SliceVoxels + index)),
            ]
        );
    }

    /// <summary>Describes a grid by its size and by the positions of two opposite corners.</summary>
    private static string DomainOf(Grid grid)
    {
        string Corner(Vec3 voxel)
        {
            Vec3 mm = grid.ToWorld * voxel;
            return string.Join(',', new[] { mm.X, mm.Y, mm.Z }.Select(coordinate => Math.Round(coordinate, 1) + 0));
        }

        (int width, int height, int depth) = grid.Shape;
        return $"voxels of {grid.Shape} from {Corner(default)} to {Corner(new(width - 1, height - 1, depth - 1))} mm";
    }

    private static void Pick(
        Span<float> band,
        Span<float> mask,
        ReadOnlySpan<int> indices,
        int firstIndex,
        Span<float> target
    )
    {
        for (int i = 0; i < indices.Length; i++)
            target[i] = mask[indices[i] - firstIndex] > 0 ? band[indices[i] - firstIndex] : float.NaN;
    }
}
