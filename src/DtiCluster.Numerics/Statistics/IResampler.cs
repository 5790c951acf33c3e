using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// Computes each element's statistic in resampled data, from the residuals that <see cref="FeatureModel.Fit"/> gives.
/// The statistic is t, √F or √T², so that all are on the scale for which TFCE is designed. An instance holds working
/// memory, so each thread needs its own.
/// </summary>
internal interface IResampler
{
    /// <summary>The number of draws that <see cref="Apply"/> should be given at a time to be efficient.</summary>
    int DrawsAtOnce { get; }

    /// <summary>Computes the statistic of the observed data, and replaces the degrees of freedom if it has its own.</summary>
    void Observe(Slice residuals, Slice statistic, Slice degreesOfFreedom);

    /// <param name="first">The number of the first draw. Draw 0 is the observed data.</param>
    /// <param name="maps">Receives a row of statistics for each draw.</param>
    void Apply(Slice residuals, int first, Slice maps);
}
