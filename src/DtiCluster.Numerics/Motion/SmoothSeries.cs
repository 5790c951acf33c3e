using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>The volumes of a series as smoothed splines at one level, gathered on every worker.</summary>
internal sealed class SmoothSeries
{
    /// <summary>The number of volumes that are filtered at a time.</summary>
    public const int Batch = 16;

    private SmoothSeries(Level level, IVolume stack)
    {
        Level = level;
        Splines = [.. Enumerable.Range(0, stack.Shape.Depth).Select(k => new Spline(level.Grid.Shape, stack[k]))];
    }

    public Level Level { get; }

    public Spline[] Splines { get; }

    /// <summary>The shape of a field that stores one spline in each slice.</summary>
    public static Shape StackOf(Level level, int volumes) => new(Spline.Floats(level.Grid.Shape), 1, volumes);

    /// <summary>The shape of a volume that has been filtered within its slices, but not yet across them.</summary>
    public static Shape HalfwayOf(Level level) =>
        Spline.Padded(level.Grid.Shape) with
        {
            Depth = level.Filter.Source.Depth,
        };

    /// <summary>Builds one series for each level. The scope owns their memory.</summary>
    public static SmoothSeries[] Of<TField>(FieldScope<TField> scope, Level[] levels, int volumes, PlaneReader read)
        where TField : class, IVolume
    {
        Shape source = levels[0].Filter.Source;
        TField[] stacks = [.. levels.Select(level => scope.Zeros(StackOf(level, volumes), 1))];
        foreach (int[] batch in Enumerable.Range(0, volumes).Chunk(Batch))
        {
            using var inner = new FieldScope<TField>(scope.Tiles);
            TField[] halfway = [.. levels.Select(level => inner.Zeros(HalfwayOf(level), batch.Length))];
            scope.Tiles.ForEach(source.Depth, z =>
            {
                using var plane = new BorrowedSlice(source.Width, source.Height, 1);
                foreach ((int channel, int volume) in batch.Index())
                {
                    read(volume, z, plane.Slice[0]);
                    FiniteSamples.Keep(plane.Slice);
                    for (int i = 0; i < levels.Length; i++)
                        levels[i].Filter.Within(plane.Slice[0], halfway[i][z][channel]);
                }
            });

            TField[] whole = [.. halfway.Select(inner.GatherAll)];
            scope.Tiles.ForEach(volumes, volume =>
            {
                for (int i = 0; i < levels.Length && batch.Contains(volume); i++)
                    Finish(levels[i], whole[i], volume - batch[0], stacks[i][volume]);
            });
        }

        return [.. levels.Zip(stacks, (level, stack) => new SmoothSeries(level, scope.GatherAll(stack)))];
    }

    private static void Finish(Level level, IVolume halfway, int channel, Slice storage)
    {
        var spline = new Spline(level.Grid.Shape, storage);
        for (int z = -Spline.Before; z < level.Grid.Shape.Depth + Spline.After; z++)
            level.Filter.Across(halfway, channel, z, spline.Plane(z));
    }
}
