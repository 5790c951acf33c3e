using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>
/// Reads what is tested from the scans' caches. A row's scans are averaged, and a subject has a voxel only if all of
/// its scans do.
/// </summary>
internal sealed class CohortValues
{
    /// <summary>A scan's diffusion map, as it is cached for the test.</summary>
    public static readonly ValueKind<Field> DiffusionMap = new("compared-dm", new MapCache())
    {
        Size = Kinds.Channels(1),
    };

    private readonly CohortPlan plan;
    private readonly Dictionary<string, ImageCache> caches;

    public CohortValues(CohortPlan plan, Sample sample)
    {
        this.plan = plan;
        Scan[] scans = [.. sample.Rows.SelectMany(row => row)];
        caches = scans
            .Zip(plan.Images(Kinds.Tensors, scans))
            .ToDictionary(pair => pair.First.Source, pair => pair.Second);
    }

    public ImageCache this[Scan scan] => caches[scan.Source];

    /// <param name="map">Null for the log tensor.</param>
    public static int ComponentsOf(ScalarMap? map) => map is null ? Bytes.TensorChannels : 1;

    /// <param name="subjects">Each one's rows.</param>
    /// <param name="map">Null for the log tensor.</param>
    public VoxelChunks Chunks(IReadOnlyList<Scan[][]> subjects, ScalarMap? map, VoxelList voxels) =>
        new(voxels, subjects.Sum(rows => rows.Length) * ComponentsOf(map), (first, count, values) =>
        {
            for (int z = 0; z < voxels.Shape.Depth; z++)
            {
                int start = Math.Max(first, voxels.StartOf(z));
                int end = Math.Min(first + count, voxels.StartOf(z + 1));
                if (start < end)
                    Read(
                        subjects,
                        map,
                        z,
                        voxels.IndicesOf(z).Slice(start - voxels.StartOf(z), end - start),
                        values,
                        start - first
                    );
            }
        });

    /// <summary>
    /// Reads the band of rows of slice z that holds these voxels, and puts them in the values from a place on.
    /// </summary>
    private void Read(
        IReadOnlyList<Scan[][]> subjects,
        ScalarMap? map,
        int z,
        ReadOnlySpan<int> indices,
        Slice values,
        int place
    )
    {
        ImageCache leading = this[subjects[0][0][0]];
        int width = leading.Grid.Shape.Width;
        int top = indices[0] / width;
        int height = indices[^1] / width + 1 - top;
        int components = ComponentsOf(map);
        using BorrowedSlice tensors = new(width, height, Bytes.TensorChannels);
        using BorrowedSlice own = new(width, height, components);
        using BorrowedSlice has = new(width, height, 1);
        using BorrowedSlice common = new(width, height, 1);
        int channel = 0;
        foreach (Scan[][] rows in subjects)
        {
            using BorrowedSlice means = new(width, height, rows.Length * components);
            common.Slice[0].Fill(1);
            foreach ((int row, Scan[] scans) in rows.Index())
            {
                foreach (Scan scan in scans)
                {
                    this[scan].Read(z, top, tensors.Slice, has.Slice);
                    if (map is null)
                        LogDomain.ToLog(tensors.Slice, has.Slice, leading.Unit, own.Slice);
                    else if (map.Measure is { } measure)
                        new TensorMaps(measure) { Unit = this[scan].Unit }.Compute(tensors.Slice, has.Slice, own.Slice);
                    else
                        MapCache.Read(plan.Storage, plan.CacheOf(DiffusionMap, scan)!, z, top, own.Slice);
                    Planes.AddScaled(
                        own.Slice.All,
                        1f / scans.Length,
                        means.Slice.Part(row * components, components).All
                    );
                    Masks.Clear(common.Slice, has.Slice);
                }
            }

            for (int k = 0; k < means.Slice.Channels; k++)
                Gather(means.Slice[k], common.Slice[0], indices, top * width, values[channel++][place..]);
        }
    }

    private static void Gather(
        Span<float> band,
        Span<float> inside,
        ReadOnlySpan<int> indices,
        int firstIndex,
        Span<float> target
    )
    {
        for (int i = 0; i < indices.Length; i++)
            target[i] = inside[indices[i] - firstIndex] > 0 ? band[indices[i] - firstIndex] : float.NaN;
    }
}
