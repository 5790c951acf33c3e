using DtiCluster.Numerics;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors.Models;

internal sealed class FreeWaterDeclaration : ModelDeclaration
{
    // The model attributes all curvature of the log signal to free water. Above this b-value, most is the tissue's own.
    private const double MaxB = 2000;

    public override DiffusionModel Model => DiffusionModel.FreeWater;

    public override BidsModel BidsModel { get; } =
        new("fwdti", "Diffusion tensor of tissue, with free water eliminated");

    public override IReadOnlyList<MapKind> Maps => field ??= [Map("fw", "Free-water fraction", 1)];

    public override IReadOnlyList<Citation> Citations => [Literature.FreeWater];

    public override string Requirement =>
        "With one shell the free-water fit is ill-posed. It needs b = 0, two shells such as b = 500 and 1500, and six "
        + "directions. Otherwise use model=tensor.";

    public override string ConstraintAdvice =>
        "The model assumes brain tissue and water at body temperature. Check the b-values and the mask.";

    public override string MethodsText(FitMethod method) =>
        "A free-water fraction and a tissue tensor, which was regularised where the fraction exceeded 0.7, were fitted "
        + "within a brain mask by nonlinear least squares"
        + (method == FitMethod.Robust ? " with Geman–McClure weights" : "");

    public override IEnumerable<string> Warnings(IReadOnlyList<Shell> shells, FitMethod method)
    {
        if (!shells[^1].IsAtMost(MaxB))
        {
            yield return $"The highest b-value is {shells[^1].B:0}. Above {MaxB}, the free-water model mistakes the tissue's "
                + "kurtosis for water, so fw is too high."
                + (shells[1].IsAtMost(MaxB) ? $" Leave out the higher shells with max-b={MaxB}." : "");
        }

        if (method is FitMethod.Ols or FitMethod.Iwls)
        {
            yield return $"method={Parameter.Word(method)} has no effect on the free-water model, which is fitted by "
                + "nonlinear least squares. Only method=robust changes it.";
        }
    }
}
