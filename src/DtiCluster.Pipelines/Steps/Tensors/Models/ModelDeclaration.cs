using DtiCluster.Numerics;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors.Models;

/// <summary>What the step <c>fit</c> declares and reports for one model of the diffusion signal.</summary>
internal abstract class ModelDeclaration
{
    public static IReadOnlyList<ModelDeclaration> All { get; } =
    [new TensorDeclaration(), new KurtosisDeclaration(), new FreeWaterDeclaration()];

    public abstract DiffusionModel Model { get; }

    public abstract BidsModel BidsModel { get; }

    /// <summary>The maps that the model gives beside its tensors, in the order of the fit's channels.</summary>
    public abstract IReadOnlyList<MapKind> Maps { get; }

    public abstract IReadOnlyList<Citation> Citations { get; }

    /// <summary>The acquisition that the model needs, as the fix for a scheme that is refused.</summary>
    public abstract string Requirement { get; }

    /// <summary>What to do when most voxels needed a constraint. It is null for a model that has no constraints.</summary>
    public virtual string? ConstraintAdvice => null;

    /// <summary>The model's value of <c>model=</c>.</summary>
    public string Word => Parameter.Word(Model);

    /// <summary>The start of the sentence in the methods text.</summary>
    public abstract string MethodsText(FitMethod method);

    /// <summary>The warnings about a scheme or a method that the model accepts, but that does not suit it.</summary>
    /// <param name="shells">The diffusion-weighted shells that are fitted, in ascending order.</param>
    public abstract IEnumerable<string> Warnings(IReadOnlyList<Shell> shells, FitMethod method);

    protected static string LogLinearMethod(FitMethod method) =>
        method switch
        {
            FitMethod.Ols => "ordinary least squares",
            FitMethod.Iwls => "least squares, reweighted three times,",
            FitMethod.Robust => "robust least squares with Geman–McClure weights",
            _ => "weighted least squares",
        } + " on the log signal";

    /// <summary>Declares a dimensionless map whose colour bar runs from 0 to the given value.</summary>
    protected MapKind Map(string name, string title, double max) =>
        new(new(name, title) { Range = new(0, max) }) { MadeBy = $"fit model={Word}" };
}
