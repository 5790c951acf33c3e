using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>The sources of the robust tests and of harmonisation.</summary>
internal static class StatisticsLiterature
{
    public static Citation Sandwich { get; } =
        new(
            "Bell, R. M.; McCaffrey, D. F.",
            2002,
            "Bias reduction in standard errors for linear regression with multi-stage samples"
        )
        {
            Journal = "Survey Methodology",
            Volume = "28",
            Pages = "169–181",
        };

    public static Citation SmallSampleTests { get; } =
        new(
            "Tipton, E.; Pustejovsky, J. E.",
            2015,
            "Small-sample adjustments for tests of moderators and model fit using robust variance estimation in meta-regression"
        )
        {
            Journal = "Journal of Educational and Behavioral Statistics",
            Volume = "40",
            Pages = "604–634",
            Doi = "10.3102/1076998615606099",
        };

    public static Citation WildBootstrap { get; } =
        new(
            "Cameron, A. C.; Gelbach, J. B.; Miller, D. L.",
            2008,
            "Bootstrap-based improvements for inference with clustered errors"
        )
        {
            Journal = "The Review of Economics and Statistics",
            Volume = "90",
            Pages = "414–427",
            Doi = "10.1162/rest.90.3.414",
        };

    public static Citation ComBat { get; } =
        new(
            "Johnson, W. E.; Li, C.; Rabinovic, A.",
            2007,
            "Adjusting batch effects in microarray expression data using empirical Bayes methods"
        )
        {
            Journal = "Biostatistics",
            Volume = "8",
            Pages = "118–127",
            Doi = "10.1093/biostatistics/kxj037",
        };

    public static Citation ComBatForDiffusion { get; } =
        new(
            "Fortin, J.-P.; Parker, D.; Tunç, B.; Watanabe, T.; Elliott, M. A.; Ruparel, K.; Roalf, D. R.; "
                + "Satterthwaite, T. D.; Gur, R. C.; Gur, R. E.; Schultz, R. T.; Verma, R.; Shinohara, R. T.",
            2017,
            "Harmonization of multi-site diffusion tensor imaging data"
        )
        {
            Journal = "NeuroImage",
            Volume = "161",
            Pages = "149–170",
            Doi = "10.1016/j.neuroimage.2017.08.047",
        };
}
