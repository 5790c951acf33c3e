using DtiCluster.Numerics;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Embedding;

/// <summary>
/// A field's voxels as the points of a graph, numbered from the first slice to the last. Each member holds its own.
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

    /// <summary>The points from which so many landmarks are chosen, on every member.</summary>
    public GraphPoint[] Pool(int landmarks) =>
        Joined(z => Landmarks.Thin(slices[z], starts[z], Landmarks.PoolFraction(starts[Depth], landmarks)));

    /// <summary>Every point, on every member.</summary>
    public GraphPoint[] All() => Joined(z => slices[z]);

    /// <summary>The three coordinates that a model gives to each voxel.</summary>
    /// <param name="sign">
    /// Whether each is to be signed by this field's diffusivity, and not left as the model has it.
    /// </param>
    public Field Place(LandmarkModel model, bool sign)
    {
        float[][][] placed = new float[Depth][][];
        double[] moments = tiles.Sum(Depth, z => ModeSigns.Moments(slices[z], placed[z] = model.Place(slices[z])));
        if (sign)
            tiles.ForEach(Depth, z => ModeSigns.Apply(moments, placed[z]));
        return Spread((z, k) => placed[z][k]);
    }

    /// <summary>The coordinates of <see cref="All"/>, back in their voxels.</summary>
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
