namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// The design of a linear model y = Xβ + Zγ + ε: the columns X that are tested, the nuisance columns Z, and blocks of
/// consecutive rows. Each block has an intercept, and rows are exchangeable only within it. Independent subjects are
/// one block; in a paired design each subject is one. A design with one block may instead have clusters of rows, whose
/// errors may be correlated and of any variance.
/// </summary>
internal sealed class Design
{
    // A column is linearly dependent if no more than this fraction is left after the others are regressed out.
    private const double Dependent = 1e-6;

    // A column that varies by no more than this fraction of its size is constant, apart from rounding.
    private const double Constant = 1e-12;

    private readonly List<double[]> basis = [];

    private readonly Lazy<Sandwich?> sandwich;

    public Design(
        IReadOnlyList<double[]> tested,
        IReadOnlyList<double[]> nuisance,
        IReadOnlyList<int> blockSizes,
        IReadOnlyList<int>? clusters = null
    )
    {
        Clusters = clusters;
        sandwich = new(() =>
            clusters is not null && IsSolvable && new Sandwich(this) is { DegreesOfFreedom: > 0 } valid ? valid : null
        );
        Blocks = RangesOf(blockSizes);
        Rows = blockSizes.Sum();
        List<double[]> independent = [];
        List<int[]> dependences = [];
        List<int> numbers = [];
        foreach ((int number, double[] column) in nuisance.Concat(tested).Index())
        {
            double[] centred = Centred(column);
            double[] rest = Without(centred, basis);
            if (Length(centred) <= Constant * Length(column))
                dependences.Add([number]);
            else if (Length(rest) <= Dependent * Length(centred))
                dependences.Add([.. PartsOf(centred, independent).Select(part => numbers[part]), number]);
            else
            {
                double length = Length(rest);
                basis.Add(Array.ConvertAll(rest, value => value / length));
                independent.Add(centred);
                numbers.Add(number);
            }
        }

        Dependences = dependences;
        Nuisance = numbers.Count(number => number < nuisance.Count);
        Tested = [.. tested.Select(column => Without(Centred(column), basis[..Nuisance]))];
    }

    public int Rows { get; }

    public IReadOnlyList<Range> Blocks { get; }

    /// <summary>Each row's cluster, numbered from 0. Null if the rows are exchangeable within their blocks.</summary>
    public IReadOnlyList<int>? Clusters { get; }

    public int ClusterCount => Clusters is [_, ..] ? Clusters.Max() + 1 : 0;

    /// <summary>The cluster-robust estimator. Null if there are no clusters, or too few to estimate the covariance.</summary>
    public Sandwich? Sandwich => sandwich.Value;

    /// <summary>The residuals of X after the intercepts and Z are regressed out, which leaves β unchanged.</summary>
    public IReadOnlyList<double[]> Tested { get; }

    /// <summary>The rank of Z.</summary>
    public int Nuisance { get; }

    /// <summary>Orthonormal columns that sum to 0 in each block. The first span Z, and the rest X.</summary>
    public IReadOnlyList<double[]> Basis => basis;

    /// <summary>
    /// Each set of columns whose last is a combination of the others, numbered through Z and then X. A set of
    /// one column means that it is constant in each block.
    /// </summary>
    public IReadOnlyList<int[]> Dependences { get; }

    /// <summary>The residual degrees of freedom.</summary>
    public int DegreesOfFreedom => Rows - Blocks.Count - basis.Count;

    /// <summary>Whether the data determine β and its error. Nuisance columns may depend on each other.</summary>
    public bool IsSolvable => basis.Count - Nuisance == Tested.Count && DegreesOfFreedom > 0;

    /// <summary>The same design with only some of its rows.</summary>
    public Design Where(Func<int, bool> isKept)
    {
        int[] kept = [.. Enumerable.Range(0, Rows).Where(isKept)];
        double[] Pick(double[] column) => Array.ConvertAll(kept, row => column[row]);
        int KeptIn(Range block) => Enumerable.Range(block.Start.Value, SizeOf(block)).Count(isKept);
        return new(
            [.. Tested.Select(Pick)],
            [.. basis[..Nuisance].Select(Pick)],
            [.. Blocks.Select(KeptIn)],
            Clusters is null ? null : [.. kept.Select(row => Clusters[row])]
        );
    }

    /// <summary>The residuals of the whole model.</summary>
    public double[] Residuals(double[] values) => Without(Centred(values), basis);

    /// <summary>The least-squares estimate of β.</summary>
    public double[] Effects(double[] values) => Coefficients(Centred(values), Tested, basis[Nuisance..]);

    public static int SizeOf(Range block) => block.End.Value - block.Start.Value;

    public static double Dot(double[] a, double[] b)
    {
        double sum = 0;
        for (int row = 0; row < a.Length; row++)
            sum += a[row] * b[row];
        return sum;
    }

    private static double Length(double[] column) => Math.Sqrt(Dot(column, column));

    private static List<Range> RangesOf(IEnumerable<int> sizes)
    {
        List<Range> ranges = [];
        int start = 0;
        foreach (int size in sizes.Where(size => size > 0))
        {
            ranges.Add(start..(start + size));
            start += size;
        }

        return ranges;
    }

    /// <summary>Orthogonalises a column by Gram–Schmidt, twice for accuracy. Equal rows stay equal, bit for bit.</summary>
    private static double[] Without(double[] column, List<double[]> orthonormal)
    {
        double[] rest = [.. column];
        foreach (double[] direction in orthonormal.Concat(orthonormal))
        {
            double overlap = Dot(rest, direction);
            for (int row = 0; row < rest.Length; row++)
                rest[row] -= overlap * direction[row];
        }

        return rest;
    }

    /// <summary>Solves R b = Qᵀy by back substitution, where the columns are QR.</summary>
    private static double[] Coefficients(double[] values, IReadOnlyList<double[]> columns, List<double[]> orthonormal)
    {
        double[] coefficients = new double[columns.Count];
        for (int j = columns.Count - 1; j >= 0; j--)
        {
            double rest = Dot(orthonormal[j], values);
            for (int k = j + 1; k < columns.Count; k++)
                rest -= Dot(orthonormal[j], columns[k]) * coefficients[k];
            coefficients[j] = rest / Dot(orthonormal[j], columns[j]);
        }

        return coefficients;
    }

    /// <summary>The earlier independent columns of which this column is a linear combination.</summary>
    private IEnumerable<int> PartsOf(double[] column, List<double[]> columns)
    {
        double[] coefficients = Coefficients(column, columns, basis);
        return Enumerable
            .Range(0, columns.Count)
            .Where(j => Math.Abs(coefficients[j]) * Length(columns[j]) > Math.Sqrt(Dependent) * Length(column));
    }

    private double[] Centred(double[] column)
    {
        double[] centred = [.. column];
        foreach (Range block in Blocks)
        {
            double mean = column[block].Average();
            foreach (ref double value in centred.AsSpan(block))
                value -= mean;
        }

        return centred;
    }
}
