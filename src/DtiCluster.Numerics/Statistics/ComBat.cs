using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// The estimates of ComBat with parametric priors (Johnson et al. 2007; Fortin et al. 2017). In each element a scan of
/// site i is modelled as y = α + xβ + γᵢ + δᵢ ε, and is harmonised to α + xβ + (y − α − xβ − γᵢ) / δᵢ. A site's γ and δ
/// are shrunk towards their distribution over all elements, by empirical Bayes.
/// </summary>
/// <param name="Intercept">α for each element. It is NaN if the element has too few values.</param>
/// <param name="Slopes">β for each covariate and element.</param>
/// <param name="Shifts">γ for each site and element, in the unit of the data.</param>
/// <param name="Scales">δ for each site and element.</param>
internal sealed record ComBat(float[] Intercept, float[][] Slopes, float[][] Shifts, float[][] Scales)
{
    private const int MaxIterations = 1000;
    private const double Convergence = 1e-9;

    // A deviation below this fraction of the values is rounding, and tells nothing about the sites.
    private const double MinDeviation = 1e-6;

    /// <summary>Estimates the model in one pass over scalar features.</summary>
    /// <param name="sites">Each row's site, numbered from 0.</param>
    /// <param name="covariates">The columns whose effects are preserved.</param>
    public static ComBat Fit(IBlockRunner runner, Features features, int[] sites, double[][] covariates)
    {
        var model = new SiteModel(sites, covariates);
        float[][] parts = runner.Collect<float>(features.Chunks, chunk =>
        {
            using BorrowedSlice values = features.Read(chunk);
            float[] part = new float[model.Estimates * features.Width];
            for (int i = 0; i < features.CountIn(chunk); i++)
            {
                foreach ((int map, double estimate) in model.Fit(values.Slice, i).Index())
                    part[map * features.Width + i] = (float)estimate;
            }

            return part;
        });

        int next = 0;
        float[][] Take(int maps) => [.. Enumerable.Range(0, maps).Select(_ => features.Join(parts, next++))];
        float[][] common = Take(2);
        var result = new ComBat(common[0], Take(covariates.Length), Take(model.Sites), Take(model.Sites));
        foreach ((int site, float[] counts) in Take(model.Sites).Index())
            Shrink(counts, common[1], result.Shifts[site], result.Scales[site]);
        return result;
    }

    /// <param name="covariates">The scan's value in each preserved column.</param>
    public double Harmonise(double value, int element, int site, double[] covariates)
    {
        double expected = Intercept[element];
        for (int j = 0; j < covariates.Length; j++)
            expected += Slopes[j][element] * covariates[j];
        return expected + (value - expected - Shifts[site][element]) / Scales[site][element];
    }

    /// <summary>
    /// Replaces one site's standardised means and variances by its γ and δ. The priors are a normal distribution for the
    /// means and an inverse gamma distribution for the variances, each matched to the moments over the elements.
    /// </summary>
    private static void Shrink(float[] counts, float[] deviations, float[] means, float[] variances)
    {
        int[] informative = [.. Enumerable.Range(0, counts.Length).Where(i => counts[i] > 1 && deviations[i] > 0)];
        Moments location = Moments.Of(means, informative);
        Moments spread = Moments.Of(variances, informative);
        double priorVariance = Math.Pow(location.StandardDeviation, 2);
        double shape = 2 + Math.Pow(spread.Mean / spread.StandardDeviation, 2);
        double rate = spread.Mean * (shape - 1);

        // With one element, or with elements that are copies of each other, there is no prior to shrink towards.
        bool hasPriors = priorVariance > 0 && double.IsFinite(rate);
        for (int i = 0; i < counts.Length; i++)
        {
            double n = counts[i];
            (double mean, double variance) = (means[i], variances[i]);
            for (int round = 0; hasPriors && deviations[i] > 0 && round < MaxIterations; round++)
            {
                double before = variance;
                mean =
                    n > 0
                        ? (n * priorVariance * means[i] + variance * location.Mean) / (n * priorVariance + variance)
                        : location.Mean;
                double scatter = Math.Max(n - 1, 0) * variances[i] + n * Math.Pow(means[i] - mean, 2);
                variance = (scatter / 2 + rate) / (n / 2 + shape - 1);
                if (Math.Abs(variance - before) <= Convergence * variance)
                    break;
            }

            means[i] = (float)(mean * deviations[i]);
            variances[i] = variance > 0 ? (float)Math.Sqrt(variance) : 1;
        }
    }

    /// <summary>The least-squares fit of the covariates, with an intercept for each site.</summary>
    private sealed class SiteModel
    {
        // The rows in the order of their sites, which makes each site a block of the design.
        private readonly int[] order;
        private readonly int[] sites;
        private readonly double[][] covariates;
        private readonly (Design Design, int[] Columns) complete;

        public SiteModel(int[] sites, double[][] covariates)
        {
            order = [.. Enumerable.Range(0, sites.Length).OrderBy(row => sites[row])];
            this.sites = sites;
            this.covariates = covariates;
            Sites = sites.Max() + 1;
            complete = DesignOf(order);
        }

        public int Sites { get; }

        public int Estimates => 2 + covariates.Length + 3 * Sites;

        /// <returns>α, the pooled deviation σ, β, and the sites' means of (y − α − xβ) / σ, their variances and counts.</returns>
        public double[] Fit(Slice chunk, int element)
        {
            Span<float> all = chunk.All;
            List<int> rows = new(order.Length);
            List<double> values = new(order.Length);
            foreach (int row in order)
            {
                float value = all[row * chunk.Stride + element];
                if (!float.IsFinite(value))
                    continue;
                rows.Add(row);
                values.Add(value);
            }

            (Design design, int[] columns) = rows.Count == order.Length ? complete : DesignOf([.. rows]);
            if (!design.IsSolvable)
                return [double.NaN, .. new double[Estimates - 1]];

            double[] slopes = new double[covariates.Length];
            foreach ((int column, double effect) in columns.Zip(design.Effects([.. values])))
                slopes[column] = effect;
            var bySite = new Moments[Sites];
            for (int i = 0; i < rows.Count; i++)
            {
                double adjusted = values[i];
                for (int j = 0; j < slopes.Length; j++)
                    adjusted -= slopes[j] * covariates[j][rows[i]];
                bySite[sites[rows[i]]] += Moments.Of(adjusted);
            }

            double intercept = bySite.Sum(site => site.Count * site.Mean) / rows.Count;
            double deviation = Math.Sqrt(bySite.Sum(site => site.Scatter) / rows.Count);
            bool varies = deviation > MinDeviation * Math.Abs(intercept);
            return
            [
                intercept,
                varies ? deviation : 0,
                .. slopes,
                .. bySite.Select(site => varies && site.Count > 0 ? (site.Mean - intercept) / deviation : 0),
                .. bySite.Select(site =>
                    varies && site.Count > 1 ? Math.Pow(site.StandardDeviation / deviation, 2) : 1
                ),
                .. bySite.Select(site => (double)site.Count),
            ];
        }

        /// <summary>The design over these rows, and the covariates that are independent there, which alone it holds.</summary>
        private (Design, int[]) DesignOf(int[] rows)
        {
            int[] sizes = [.. rows.CountBy(row => sites[row]).Select(site => site.Value)];
            Design Of(int[] columns) =>
                new([.. columns.Select(j => Array.ConvertAll(rows, row => covariates[j][row]))], [], sizes);
            int[] all = [.. Enumerable.Range(0, covariates.Length)];
            Design whole = Of(all);
            int[] independent = [.. all.Except(whole.Dependences.Select(set => set[^1]))];
            return (independent.Length == all.Length ? whole : Of(independent), independent);
        }
    }
}
