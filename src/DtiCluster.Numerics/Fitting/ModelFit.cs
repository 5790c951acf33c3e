using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Fitting;

/// <summary>The models of the diffusion signal. Each gives a diffusion tensor.</summary>
internal enum DiffusionModel
{
    Tensor,
    Kurtosis,
    FreeWater,
}

/// <summary>
/// The fit of one model to one gradient table, with one voxel per lane. Its result has the tensor's six channels in
/// mm²/s, then those named here, then the model's own maps. All are 0 in a voxel that cannot be fitted.
/// </summary>
internal abstract class ModelFit
{
    /// <summary>The channel that is 1 where the voxel was fitted.</summary>
    public const int Valid = 6;

    public const int S0 = 7;

    /// <summary>The channel of the mean squared residual, of the signal itself and not of its logarithm.</summary>
    public const int SquaredResidual = 8;

    /// <summary>The channel that is 1 where the unconstrained estimate was implausible, and had to be changed.</summary>
    public const int Constrained = 9;

    public const int FirstMap = 10;

    /// <summary>The number of free parameters per voxel.</summary>
    public abstract int Unknowns { get; }

    /// <summary>The number of scalar maps that the model gives beside its tensor.</summary>
    public abstract int Maps { get; }

    public int Channels => FirstMap + Maps;

    /// <summary>Returns null if these b-values (s/mm²) and unit directions cannot determine the model.</summary>
    public static ModelFit? For(
        DiffusionModel model,
        FitMethod method,
        IReadOnlyList<(double B, Vec3 Direction)> measurements
    ) =>
        (model == DiffusionModel.Kurtosis ? FitDesign.ForKurtosis(measurements) : FitDesign.For(measurements)) switch
        {
            null => null,
            var design when model == DiffusionModel.Kurtosis => new KurtosisFit(design, method),
            var design when model == DiffusionModel.FreeWater => new FreeWaterFit(design, method),
            var design => new TensorFit(design, method),
        };

    /// <summary>Fits the first voxels of a slice that has one channel per measurement.</summary>
    public abstract void Fit(Slice signal, int voxels, Slice result);

    /// <summary>Stores the channels that all models have.</summary>
    /// <param name="tensor">Six components, in 0.001 mm²/s.</param>
    protected static void Store<T>(Slice result, in Voxels<T> at, ReadOnlySpan<T> tensor, T s0, T squaredResidual)
        where T : struct, ILanes<T>
    {
        for (int k = 0; k < 6; k++)
            at.Write(result, k, LogDomain.DiffusionUnit * tensor[k]);
        at.Write(result, Valid, 1f);
        at.Write(result, S0, s0);
        at.Write(result, SquaredResidual, squaredResidual);
    }
}
