using DtiCluster.Numerics;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Embedding;

/// <summary>
/// A field's voxels as the points of a graph, numbered in slice order. Each member holds the points of its own slices.
/// </summary>
internal sealed class VoxelPoints
{
    private readonly Tiles tiles;
    private readonly TensorField field;
    private readonly GraphPoint[][] slices;
    private readonly int[] starts;

    public VoxelPoints(Tiles tiles, TensorField field, TensorMetric metric)
    {
        this.tiles = tiles;
        this.field = field;
        slices = new GraphPoint[field.Shape.Depth][];
        starts = new int[field.Shape.Depth + 1];
        tiles.ForEach(Depth, z => slices[z] = TensorPoints.Of(field.Values[z], field.Mask[z], field.Unit, metric));
        int[][] counts = tiles.Collect<int>(Depth, z => [slices[z].Length]);
        for (int z = 0; z < Depth; z++)
            starts[z + 1] = starts[z] + counts[z][0];
    }

    private int Depth => slices.Length;

    /// <summary>Samples the pool from which landmarks are chosen. Every member gets the whole pool.</summary>
    public GraphPoint[] Pool(int landmarks) =>
        Joined(z => Landmarks.Thin(slices[z], starts[z], Landmarks.PoolFraction(starts[Depth], landmarks)));

    /// <summary>Gathers all points on every member.</summary>
    public GraphPoint[] All() => Joined(z => slices[z]);

    /// <summary>Computes the three coordinates of each voxel from a model.</summary>
    /// <param name="sign">
    /// Whether to choose each coordinate's sign from this field's diffusivity, instead of keeping the model's sign.
    /// </param>
    public Field Place(LandmarkModel model, bool sign)
    {
        float[][][] placed = new float[Depth][][];
        double[] moments = tiles.Sum(Depth, z => ModeSigns.Moments(slices[z], placed[z] = model.Place(slices[z])));
        if (sign)
            tiles.ForEach(Depth, z => ModeSigns.Apply(moments, placed[z]));
        return Spread((z, k) => placed[z][k]);
    }

    /// <summary>Writes the coordinates of the points from <see cref="All"/> back to their voxels.</summary>
    public Field Spread(float[][] coordinates) => Spread((z, k) => coordinates[k].AsMemory(starts[z]..starts[z + 1]));

    private Field Spread(Func<int, int, ReadOnlyMemory<float>> coordinate) =>
        tiles.Map(field.Shape, DiffusionModes.Count, (z, slice) =>
        {
            int[] voxels = Masks.Indices(field.Mask[z]);
            for (int k = 0; k < slice.Channels; k++)
            {
                ReadOnlySpan<float> values = coordinate(z, k).Span;
                Span<float> plane = slice[k];
                for (int i = 0; i < voxels.Length; i++)
                    plane[voxels[i]] = values[i];
            }
        });

    private GraphPoint[] Joined(Func<int, GraphPoint[]> part) =>
        [.. tiles.Collect(Depth, part).SelectMany(points => points)];
}
