using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Realignment;

/// <summary>
/// The geometric corrections that have been estimated for some volumes, and that one interpolation will apply together.
/// </summary>
/// <param name="Volumes">The uncorrected volumes, which are kept so that the input is read only once.</param>
internal sealed record PendingResampling(DiffusionVolumes Volumes) : IHoldsMemory
{
    public static ValueKind<PendingResampling> Kind { get; } =
        new("resampling") { Corrects = Kinds.Volumes, DerivedFrom = Kinds.Volumes };

    public MotionCorrection? Motion { get; init; }

    public DistortionCorrection? Distortion { get; init; }

    public Corrections Corrections =>
        (Motion is null ? Corrections.None : Corrections.Motion)
        | (Distortion is null ? Corrections.None : Corrections.Distortion);

    public IEnumerable<IDisposable> Memory => Volumes.Memory;

    /// <summary>The kinds that a step takes in order to call <see cref="Of"/>.</summary>
    public static IReadOnlyList<ValueKind> InputsOf(StepCall call) => [Kinds.Volumes, .. call.Available.Corrections];

    /// <summary>The estimates of the earlier steps, or else the current volumes with no estimate.</summary>
    public static PendingResampling Of(StepContext context) =>
        context.Call.Available.Has(Kind) ? context.Take(Kind) : new(context.Take(Kinds.Volumes));
}
