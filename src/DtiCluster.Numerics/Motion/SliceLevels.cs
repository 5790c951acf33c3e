using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// The mean brain signal in each acquired slice of each volume. It is divided by the shell's mean over the same part of
/// the brain, so that slices remain comparable when the head has rotated.
/// </summary>
/// <param name="Means">The mean of each volume's shell on the level's grid, or null for a volume in no shell.</param>
internal sealed record SliceLevels(Movement Movement, Level Level, BitVolume Brain, IVolume?[] Means)
{
    /// <summary>
    /// A slice with less than this fraction of the largest slice's brain voxels has an unreliable mean.
    /// </summary>
    public const double SmallSlice = 0.25;

    // Three sums are kept for each slice: the signal, the shell's mean, and the number of voxels.
    private const int Sums = 3;

    private Protocol Protocol => Movement.Protocol;

    public SliceResiduals Compare<TField>(ITiles<TField> tiles, PlaneReader read)
        where TField : class, IVolume
    {
        List<double[]> levels = [];
        int[] volumes = [.. Enumerable.Range(0, Means.Length)];
        foreach (int[] batch in volumes.Chunk(SmoothSeries.Batch))
        {
            double[] sums = tiles.Sum(Protocol.Grid.Shape.Depth, z => Sum(batch, z, read));
            levels.AddRange(sums.Chunk(Sums * Protocol.Slices).Select(Relative));
        }

        Vec3 middle = Protocol.Grid.ToWorld.Inverse * Protocol.Centre;
        int Offset(int volume) => (int)Math.Round((Movement.ToVoxels(volume) * middle - middle)[Protocol.SliceAxis]);
        return new([.. levels], Array.ConvertAll(volumes, Offset), Protocol.Shells, Movement.DirectionOf);
    }

    private static double[] Relative(double[] sums)
    {
        double[][] slices = [.. sums.Chunk(Sums)];
        double minimum = SmallSlice * slices.Max(slice => slice[2]);
        return Array.ConvertAll(slices, slice => slice[2] > minimum ? slice[0] / slice[1] : double.NaN);
    }

    private double[] Sum(int[] batch, int z, PlaneReader read)
    {
        int perVolume = Sums * Protocol.Slices;
        double[] sums = new double[batch.Length * perVolume];
        if (z % StepAlong(2) != 0)
            return sums;
        using var plane = new BorrowedSlice(Protocol.Grid.Shape.Width, Protocol.Grid.Shape.Height, 1);
        foreach ((int index, int volume) in batch.Index().Where(entry => Means[entry.Item] is not null))
        {
            read(volume, z, plane.Slice[0]);
            Add(volume, z, plane.Slice, sums.AsSpan(index * perVolume, perVolume));
        }

        return sums;
    }

    /// <summary>The sampling stride along an axis. Within a slice, the level's resolution is sufficient.</summary>
    private int StepAlong(int axis) => axis == Protocol.SliceAxis ? 1 : (int)Level.Filter.Steps[axis];

    private void Add(int volume, int z, Slice plane, Span<double> sums)
    {
        Affine toLevel = Movement.ToVoxels(volume, Level.Grid, Protocol.Grid).Inverse;
        Shape shape = Level.Grid.Shape;
        IVolume mean = Means[volume]!;
        int axis = Protocol.SliceAxis;
        int stepX = StepAlong(0);
        Vec3 alongX = stepX * toLevel.Linear.X;
        for (int y = 0; y < plane.Height; y += StepAlong(1))
        {
            ReadOnlySpan<float> row = plane.Row(0, y);
            Vec3 position = toLevel * new Vec3(0, y, z);
            for (int x = 0; x < row.Length; x += stepX, position += alongX)
            {
                int i = Nearest(position.X, shape.Width);
                int j = Nearest(position.Y, shape.Height);
                int k = Nearest(position.Z, shape.Depth);
                if (!Brain[i, j, k] || !float.IsFinite(row[x]))
                    continue;
                int at =
                    Sums
                    * (
                        axis == 2 ? z
                        : axis == 1 ? y
                        : x
                    );
                sums[at] += row[x];
                sums[at + 1] += mean[k][ShellMean.Mean][j * shape.Width + i];
                sums[at + 2]++;
            }
        }
    }

    private static int Nearest(double index, int size) =>
        Math.Clamp(double.ConvertToIntegerNative<int>(index + 0.5), 0, size - 1);
}
