using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps;

/// <summary>The works that steps cite, in their help and in the report's methods.</summary>
internal static class Literature
{
    public static Citation TensorEstimation { get; } =
        new(
            "Basser, P. J.; Mattiello, J.; Le Bihan, D.",
            1994,
            "Estimation of the Effective Self-Diffusion Tensor from the NMR Spin Echo"
        )
        {
            Journal = "Journal of Magnetic Resonance, Series B",
            Volume = "103",
            Pages = "247–254",
            Doi = "10.1006/jmrb.1994.1037",
        };

    public static Citation ReversedPhaseEncoding { get; } =
        new(
            "Ruthotto, L.; Kugel, H.; Olesch, J.; Fischer, B.; Modersitzki, J.; Burger, M.; Wolters, C. H.",
            2012,
            "Diffeomorphic susceptibility artifact correction of diffusion-weighted magnetic resonance images"
        )
        {
            Journal = "Physics in Medicine and Biology",
            Volume = "57",
            Pages = "5715–5731",
            Doi = "10.1088/0031-9155/57/18/5715",
        };

    public static Citation SignalDrift { get; } =
        new(
            "Vos, S. B.; Tax, C. M. W.; Luijten, P. R.; Ourselin, S.; Leemans, A.; Froeling, M.",
            2017,
            "The importance of correcting for signal drift in diffusion MRI"
        )
        {
            Journal = "Magnetic Resonance in Medicine",
            Volume = "77",
            Pages = "285–299",
            Doi = "10.1002/mrm.26124",
        };

    public static Citation WeightedFit { get; } =
        new(
            "Veraart, J.; Sijbers, J.; Sunaert, S.; Leemans, A.; Jeurissen, B.",
            2013,
            "Weighted linear least squares estimation of diffusion MRI parameters: strengths, limitations, and "
                + "pitfalls"
        )
        {
            Journal = "NeuroImage",
            Volume = "81",
            Pages = "335–346",
            Doi = "10.1016/j.neuroimage.2013.05.028",
        };

    public static Citation Kurtosis { get; } =
        new(
            "Jensen, J. H.; Helpern, J. A.; Ramani, A.; Lu, H.; Kaczynski, K.",
            2005,
            "Diffusional kurtosis imaging: the quantification of non-Gaussian water diffusion by means of magnetic "
                + "resonance imaging"
        )
        {
            Journal = "Magnetic Resonance in Medicine",
            Volume = "53",
            Pages = "1432–1440",
            Doi = "10.1002/mrm.20508",
        };

    public static Citation KurtosisMeasures { get; } =
        new(
            "Tabesh, A.; Jensen, J. H.; Ardekani, B. A.; Helpern, J. A.",
            2011,
            "Estimation of tensors and tensor-derived measures in diffusional kurtosis imaging"
        )
        {
            Journal = "Magnetic Resonance in Medicine",
            Volume = "65",
            Pages = "823–836",
            Doi = "10.1002/mrm.22655",
        };

    public static Citation FreeWater { get; } =
        new(
            "Hoy, A. R.; Koay, C. G.; Kecskemeti, S. R.; Alexander, A. L.",
            2014,
            "Optimization of a free water elimination two-compartment model for diffusion tensor imaging"
        )
        {
            Journal = "NeuroImage",
            Volume = "103",
            Pages = "323–333",
            Doi = "10.1016/j.neuroimage.2014.09.053",
        };

    public static Citation MarchenkoPastur { get; } =
        new(
            "Veraart, J.; Novikov, D. S.; Christiaens, D.; Ades-aron, B.; Sijbers, J.; Fieremans, E.",
            2016,
            "Denoising of diffusion MRI using random matrix theory"
        )
        {
            Journal = "NeuroImage",
            Volume = "142",
            Pages = "394–406",
            Doi = "10.1016/j.neuroimage.2016.08.016",
        };

    public static Citation NoiseEstimator { get; } =
        new(
            "Cordero-Grande, L.; Christiaens, D.; Hutter, J.; Price, A. N.; Hajnal, J. V.",
            2019,
            "Complex diffusion-weighted image estimation via matrix recovery under general noise models"
        )
        {
            Journal = "NeuroImage",
            Volume = "200",
            Pages = "391–404",
            Doi = "10.1016/j.neuroimage.2019.06.039",
        };

    public static Citation OverlappingPatches { get; } =
        new(
            "Manjón, J. V.; Coupé, P.; Concha, L.; Buades, A.; Collins, D. L.; Robles, M.",
            2013,
            "Diffusion Weighted Image Denoising Using Overcomplete Local PCA"
        )
        {
            Journal = "PLOS ONE",
            Volume = "8",
            Pages = "e73021",
            Doi = "10.1371/journal.pone.0073021",
        };

    public static Citation SubvoxelShifts { get; } =
        new(
            "Kellner, E.; Dhital, B.; Kiselev, V. G.; Reisert, M.",
            2016,
            "Gibbs-ringing artifact removal based on local subvoxel-shifts"
        )
        {
            Journal = "Magnetic Resonance in Medicine",
            Volume = "76",
            Pages = "1574–1581",
            Doi = "10.1002/mrm.26054",
        };

    public static Citation Anisotropy { get; } =
        new(
            "Basser, P. J.; Pierpaoli, C.",
            1996,
            "Microstructural and Physiological Features of Tissues Elucidated by Quantitative-Diffusion-Tensor MRI"
        )
        {
            Journal = "Journal of Magnetic Resonance, Series B",
            Volume = "111",
            Pages = "209–219",
            Doi = "10.1006/jmrb.1996.0086",
        };

    public static Citation ReorientedGradients { get; } =
        new(
            "Leemans, A.; Jones, D. K.",
            2009,
            "The B-matrix must be rotated when correcting for subject motion in DTI data"
        )
        {
            Journal = "Magnetic Resonance in Medicine",
            Volume = "61",
            Pages = "1336–1349",
            Doi = "10.1002/mrm.21890",
        };

    public static Citation PredictedVolumes { get; } =
        new(
            "Andersson, J. L. R.; Sotiropoulos, S. N.",
            2016,
            "An integrated approach to correction for off-resonance effects and subject movement in diffusion MR "
                + "imaging"
        )
        {
            Journal = "NeuroImage",
            Volume = "125",
            Pages = "1063–1078",
            Doi = "10.1016/j.neuroimage.2015.10.019",
        };

    public static Citation LogEuclidean { get; } =
        new(
            "Arsigny, V.; Fillard, P.; Pennec, X.; Ayache, N.",
            2006,
            "Log-Euclidean metrics for fast and simple calculus on diffusion tensors"
        )
        {
            Journal = "Magnetic Resonance in Medicine",
            Volume = "56",
            Pages = "411–421",
            Doi = "10.1002/mrm.20965",
        };

    public static Citation Tractography { get; } =
        new(
            "Basser, P. J.; Pajevic, S.; Pierpaoli, C.; Duda, J.; Aldroubi, A.",
            2000,
            "In vivo fiber tractography using DT-MRI data"
        )
        {
            Journal = "Magnetic Resonance in Medicine",
            Volume = "44",
            Pages = "625–632",
            Doi = "10.1002/1522-2594(200010)44:4<625::AID-MRM17>3.0.CO;2-O",
        };

    public static Citation Demons { get; } =
        new(
            "Vercauteren, T.; Pennec, X.; Perchant, A.; Ayache, N.",
            2009,
            "Diffeomorphic demons: efficient non-parametric image registration"
        )
        {
            Journal = "NeuroImage",
            Volume = "45",
            Pages = "S61–S72",
            Doi = "10.1016/j.neuroimage.2008.10.040",
        };

    public static Citation MeanShape { get; } =
        new("Guimond, A.; Meunier, J.; Thirion, J.-P.", 2000, "Average brain models: A convergence study")
        {
            Journal = "Computer Vision and Image Understanding",
            Volume = "77",
            Pages = "192–210",
        };

    public static Citation Reorientation { get; } =
        new(
            "Alexander, D. C.; Pierpaoli, C.; Basser, P. J.; Gee, J. C.",
            2001,
            "Spatial transformations of diffusion tensor magnetic resonance images"
        )
        {
            Journal = "IEEE Transactions on Medical Imaging",
            Volume = "20",
            Pages = "1131–1139",
            Doi = "10.1109/42.963816",
        };

    public static Citation PermutationTests { get; } =
        new(
            "Nichols, T. E.; Holmes, A. P.",
            2002,
            "Nonparametric permutation tests for functional neuroimaging: a primer with examples"
        )
        {
            Journal = "Human Brain Mapping",
            Volume = "15",
            Pages = "1–25",
            Doi = "10.1002/hbm.1058",
        };

    public static Citation PermutedLinearModels { get; } =
        new(
            "Winkler, A. M.; Ridgway, G. R.; Webster, M. A.; Smith, S. M.; Nichols, T. E.",
            2014,
            "Permutation inference for the general linear model"
        )
        {
            Journal = "NeuroImage",
            Volume = "92",
            Pages = "381–397",
            Doi = "10.1016/j.neuroimage.2014.01.060",
        };

    public static Citation Tfce { get; } =
        new(
            "Smith, S. M.; Nichols, T. E.",
            2009,
            "Threshold-free cluster enhancement: addressing problems of smoothing, threshold dependence and "
                + "localisation in cluster inference"
        )
        {
            Journal = "NeuroImage",
            Volume = "44",
            Pages = "83–98",
            Doi = "10.1016/j.neuroimage.2008.03.061",
        };

    public static Citation FalseDiscoveryRate { get; } =
        new(
            "Benjamini, Y.; Hochberg, Y.",
            1995,
            "Controlling the false discovery rate: a practical and powerful approach to multiple testing"
        )
        {
            Journal = "Journal of the Royal Statistical Society: Series B (Methodological)",
            Volume = "57",
            Pages = "289–300",
            Doi = "10.1111/j.2517-6161.1995.tb02031.x",
        };

    public static Citation Biquaternions { get; } =
        new(
            "Nand, K. K.; Hamarneh, G.; Abugharbieh, R.",
            Year: null,
            "Diffusion Tensor Image Processing Using Biquaternions"
        );

    public static Citation Homomorphic { get; } =
        new(
            "Castaño Moraga, C. A.; Westin, C.-F.; Ruiz-Alzola, J.",
            Year: null,
            "Homomorphic Filtering of DT-MRI Fields"
        );

    public static Citation EmbeddedTensors { get; } =
        new(
            "Aarabi, M. H.; Saligheh Rad, H.",
            Year: null,
            "Diffusion-Map: A Novel Visualizing Biomarker for Diffusion Tensor Imaging of Human Brain White Matter"
        );

    public static Citation StructuralTensors { get; } =
        new("Jung, K.-J.; Frye, B.; Prasad, P.", Year: null, "Structural Tensor Imaging");

    public static Citation DiffusionMaps { get; } =
        new("Coifman, R. R.; Lafon, S.", 2006, "Diffusion maps")
        {
            Journal = "Applied and Computational Harmonic Analysis",
            Volume = "21",
            Pages = "5–30",
            Doi = "10.1016/j.acha.2006.04.006",
        };

    public static Citation FreedmanLane { get; } =
        new("Freedman, D.; Lane, D.", 1983, "A Nonstochastic Interpretation of Reported Significance Levels")
        {
            Journal = "Journal of Business & Economic Statistics",
            Volume = "1",
            Pages = "292–298",
            Doi = "10.1080/07350015.1983.10509354",
        };
}
