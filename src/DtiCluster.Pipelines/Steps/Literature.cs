namespace DtiCluster.Pipelines.Steps;

/// <summary>The works that steps cite, in their help and in the report's methods.</summary>
internal static class Literature
{
    public const string TensorEstimation =
        "Basser, Mattiello and Le Bihan (1994). Estimation of the effective self-diffusion tensor from the NMR spin echo.";

    public const string WeightedFit =
        "Veraart, Sijbers, Sunaert, Leemans and Jeurissen (2013). Weighted linear least squares estimation of diffusion MRI parameters.";

    public const string MarchenkoPastur =
        "Veraart, Novikov, Christiaens, Ades-aron, Sijbers and Fieremans (2016). "
        + "Denoising of diffusion MRI using random matrix theory.";

    public const string NoiseEstimator =
        "Cordero-Grande, Christiaens, Hutter, Price and Hajnal (2019). "
        + "Complex diffusion-weighted image estimation via matrix recovery under general noise models.";

    public const string OverlappingPatches =
        "Manjón, Coupé, Concha, Buades, Collins and Robles (2013). "
        + "Diffusion weighted image denoising using overcomplete local PCA.";

    public const string SubvoxelShifts =
        "Kellner, Dhital, Kiselev and Reisert (2016). Gibbs-ringing artifact removal based on local subvoxel-shifts.";

    public const string Anisotropy =
        "Basser and Pierpaoli (1996). Microstructural and physiological features of tissues "
        + "elucidated by quantitative-diffusion-tensor MRI.";

    public const string TurnedGradients =
        "Leemans and Jones (2009). The B-matrix must be rotated when correcting for subject motion in DTI data.";

    public const string PredictedVolumes =
        "Andersson and Sotiropoulos (2016). An integrated approach to correction for off-resonance effects and "
        + "subject movement in diffusion MR imaging.";

    public const string LogEuclidean =
        "Arsigny, Fillard, Pennec and Ayache (2006). Log-Euclidean metrics for fast and simple calculus on diffusion tensors.";

    public const string Tractography =
        "Basser, Pajevic, Pierpaoli, Duda and Aldroubi (2000). In vivo fiber tractography using DT-MRI data.";

    public const string Demons =
        "Vercauteren, Pennec, Perchant and Ayache (2009). Diffeomorphic demons: efficient non-parametric image registration.";

    public const string MeanShape = "Guimond, Meunier and Thirion (2000). Average brain models: a convergence study.";

    public const string Reorientation =
        "Alexander, Pierpaoli, Basser and Gee (2001). Spatial transformations of diffusion tensor magnetic resonance images.";

    public const string PermutationTests =
        "Nichols and Holmes (2002). Nonparametric permutation tests for functional neuroimaging: a primer with examples.";

    public const string PermutedLinearModels =
        "Winkler, Ridgway, Webster, Smith and Nichols (2014). Permutation inference for the general linear model.";

    public const string Tfce =
        "Smith and Nichols (2009). Threshold-free cluster enhancement: addressing problems of smoothing, "
        + "threshold dependence and localisation in cluster inference.";

    public const string FalseDiscoveryRate =
        "Benjamini and Hochberg (1995). Controlling the false discovery rate: "
        + "a practical and powerful approach to multiple testing.";

    public const string Biquaternions =
        "Nand, Hamarneh and Abugharbieh. Diffusion tensor image processing using biquaternions.";

    public const string Homomorphic = "Castaño Moraga, Westin and Ruiz-Alzola. Homomorphic filtering of DT-MRI fields.";

    public const string DiffusionMap =
        "Aarabi and Saligheh Rad. Diffusion-Map: a novel visualizing biomarker for diffusion tensor imaging of human brain white matter.";

    public const string StructuralTensors = "Jung, Frye and Prasad. Structural tensor imaging.";
}
