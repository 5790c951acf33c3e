using DtiCluster.Numerics;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors.Models;

internal sealed class KurtosisDeclaration : ModelDeclaration
{
    // In brain tissue, the highest shell should lie in this range. Below it the signal has too little curvature to
    // measure, and above it the model's series in b is no longer accurate.
    private const double MinB = 1400;
    private const double MaxB = 3000;

    public override DiffusionModel Model => DiffusionModel.Kurtosis;

    public override BidsModel BidsModel { get; } = new("dki", "Diffusion kurtosis imaging");

    public override IReadOnlyList<MapKind> Maps =>
        field ??= [
            Map("mk", "Mean kurtosis", 2),
            Map("ak", "Axial kurtosis", 2),
            Map("rk", "Radial kurtosis", 3),
            Map("mkt", "Mean of the kurtosis tensor", 2),
            Map("kfa", "Kurtosis fractional anisotropy", 1),
        ];

    public override IReadOnlyList<Citation> Citations =>
        [Literature.Kurtosis, Literature.KurtosisMeasures, Literature.WeightedFit];

    public override string Requirement =>
        "Kurtosis needs b = 0, two shells such as b = 1000 and 2000, and 15 directions. Otherwise use model=tensor.";

    public override string ConstraintAdvice =>
        "Noise or artefacts dominate the kurtosis. Put denoise, degibbs and motion before the fit, and check the mask.";

    public override string MethodsText(FitMethod method) =>
        "Diffusion and kurtosis tensors, constrained to non-negative mean, axial and radial kurtosis, were fitted within "
        + $"a brain mask by {LogLinearMethod(method)}";

    public override IEnumerable<string> Warnings(IReadOnlyList<Shell> shells, FitMethod method)
    {
        Shell highest = shells[^1];
        if (highest.B < MinB)
        {
            yield return $"The highest b-value is {highest.B:0}, so the kurtosis will be very noisy. "
                + "It is best measured with a shell of 2000 or more.";
        }

        if (!highest.IsAtMost(MaxB))
        {
            yield return $"The highest b-value is {highest.B:0}, and in vivo the kurtosis model is accurate only up to {MaxB}."
                + (shells[1].IsAtMost(MaxB) ? $" Leave out the higher shells with max-b={MaxB}." : "");
        }
    }
}
