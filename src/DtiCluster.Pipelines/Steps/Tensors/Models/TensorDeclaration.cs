using DtiCluster.Numerics;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors.Models;

internal sealed class TensorDeclaration : ModelDeclaration
{
    // Above this b-value the signal is no longer monoexponential.
    private const double MaxB = 1500;

    public override DiffusionModel Model => DiffusionModel.Tensor;

    public override BidsModel BidsModel => BidsModel.Tensor;

    public override IReadOnlyList<MapKind> Maps => [];

    public override IReadOnlyList<Citation> Citations => [Literature.TensorEstimation, Literature.WeightedFit];

    public override string Requirement =>
        "A fit needs two shells, such as b = 0 and 1000, and six directions that lie neither in a plane nor on a cone.";

    public override string MethodsText(FitMethod method) =>
        $"Diffusion tensors were fitted within a brain mask by {LogLinearMethod(method)}";

    public override IEnumerable<string> Warnings(IReadOnlyList<Shell> shells, FitMethod method)
    {
        if (
            shells is [var lowest, .., var highest]
            && lowest.IsAtMost(MaxB)
            && !highest.IsAtMost(MaxB)
            && highest.B > Scheme.MinShellRatio * lowest.B
        )
        {
            yield return $"The fit mixes b-values from {lowest.B:0} to {highest.B:0}, and a tensor describes those above "
                + $"{MaxB} poorly. Leave them out with \"fit max-b={MaxB}\", or model them with \"fit model=kurtosis\" "
                + "or \"fit model=free-water\".";
        }
    }
}
