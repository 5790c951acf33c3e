using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// Scalar features that are few enough to be held in memory in double precision, such as the means of regions.
/// </summary>
/// <param name="columns">For each element, its value in each row. A missing value is NaN.</param>
internal sealed class FeatureTable(int rows, IReadOnlyList<double[]> columns)
    : Features(rows, columns.Count, 1, (first, count, values) => Fill(columns, first, count, values))
{
    public IReadOnlyList<double[]> Columns { get; } = [.. columns];

    /// <summary>Averages each group of rows into one row, over those of the group that have the element.</summary>
    public override FeatureTable Average(IReadOnlyList<int[]> groups)
    {
        static double Mean(IEnumerable<double> values) =>
            values.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();
        double[] Averages(double[] column) => [.. groups.Select(group => Mean(group.Select(row => column[row])))];
        return new(groups.Count, [.. Columns.Select(Averages)]) { Adjacency = Adjacency };
    }

    public override FeatureTable Select(FeatureMapping mapping)
    {
        double[] Mapped(double[] column, int element) =>
            [.. column.Select((value, row) => mapping(row, element, value))];
        return new(Rows, [.. Columns.Select(Mapped)]) { Adjacency = Adjacency };
    }

    private static void Fill(IReadOnlyList<double[]> columns, int first, int count, Slice values)
    {
        for (int row = 0; row < values.Channels; row++)
        {
            for (int i = 0; i < count; i++)
                values[row][i] = (float)columns[first + i][row];
        }
    }
}
