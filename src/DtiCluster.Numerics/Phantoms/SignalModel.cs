using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>
/// Describes how a multi-shell phantom's signal departs from that of a single tensor. Its parameters follow the tensor
/// and S₀ in the channels of the ground truth. The signal obeys the model exactly, so a fit without noise recovers them.
/// </summary>
internal abstract class SignalModel
{
    /// <summary>The channel of the ground truth at which the model's own parameters start.</summary>
    public const int FirstChannel = 7;

    protected const int S0 = 6;

    /// <summary>The number of the model's own parameters.</summary>
    public abstract int Channels { get; }

    /// <summary>The names of the channels of <see cref="Maps"/>.</summary>
    public abstract IReadOnlyList<string> MapNames { get; }

    /// <summary>Returns null for the tensor model, which adds nothing.</summary>
    public static SignalModel? Of(DiffusionModel model) =>
        model switch
        {
            DiffusionModel.Kurtosis => new KurtosisSignal(),
            DiffusionModel.FreeWater => new FreeWaterSignal(),
            _ => null,
        };

    /// <summary>Completes a voxel of the ground truth, which already has the tensor and S₀.</summary>
    public abstract void Describe(Tissue tissue, Span<float> truth);

    /// <summary>Converts the noise-free signal of the tensor alone into that of the model.</summary>
    public abstract void Apply(Slice truth, double b, Vec3 direction, Span<float> signal);

    /// <summary>Computes the true maps, in double precision and with none of the code that fits them.</summary>
    public abstract Volume Maps(Volume truth);
}
