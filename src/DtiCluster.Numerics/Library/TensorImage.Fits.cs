using System.Numerics;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics;

public sealed partial class TensorImage
{
    /// <summary>
    /// Fits diffusion tensors, in mm²/s. A voxel is removed from the mask if any sample is not finite or none is
    /// positive.
    /// </summary>
    /// <param name="signal">One volume per b-value.</param>
    /// <param name="bValues">The b-values, in s/mm².</param>
    /// <param name="directions">One gradient direction per b-value, in the grid's axes. They need not be normalised.</param>
    /// <param name="mask">A mask of one volume, or null for all voxels.</param>
    /// <exception cref="ArgumentException">The b-values and directions cannot determine a tensor.</exception>
    public static TensorImage Fit(
        VoxelGrid grid,
        float[] signal,
        double[] bValues,
        Vector3[] directions,
        bool[]? mask = null,
        FitMethod method = FitMethod.Wls
    )
    {
        ModelFit fit = ModelFit.For(DiffusionModel.Tensor, Require.Defined(method), Measurements(bValues, directions))
            ?? throw new ArgumentException(
                "A fit needs two different b-values, and six directions that lie neither in a plane nor on a cone.",
                nameof(directions)
            );
        return Apply(fit, grid, signal, bValues.Length, mask).Tensors;
    }

    /// <summary>
    /// Fits the kurtosis model, with constraints that keep kurtosis from being negative. The arguments are those of
    /// <see cref="Fit"/>.
    /// </summary>
    /// <exception cref="ArgumentException">The scheme lacks b = 0, two shells or 15 directions.</exception>
    public static KurtosisResult FitKurtosis(
        VoxelGrid grid,
        float[] signal,
        double[] bValues,
        Vector3[] directions,
        bool[]? mask = null,
        FitMethod method = FitMethod.Wls
    )
    {
        ModelFit fit = MultiShellFit(DiffusionModel.Kurtosis, Require.Defined(method), bValues, directions);
        (TensorImage tensors, ModelMaps maps) = Apply(fit, grid, signal, bValues.Length, mask);
        return new(tensors, maps);
    }

    /// <summary>
    /// Fits a tissue tensor and a fraction of free water, which diffuses at 0.003 mm²/s, by nonlinear least squares.
    /// The other arguments are those of <see cref="Fit"/>.
    /// </summary>
    /// <param name="robust">Whether outliers are downweighted, which needs 17 volumes.</param>
    /// <exception cref="ArgumentException">The scheme lacks b = 0, two shells or six directions.</exception>
    public static FreeWaterResult FitFreeWater(
        VoxelGrid grid,
        float[] signal,
        double[] bValues,
        Vector3[] directions,
        bool[]? mask = null,
        bool robust = false
    )
    {
        FitMethod method = robust ? FitMethod.Robust : FitMethod.Wls;
        ModelFit fit = MultiShellFit(DiffusionModel.FreeWater, method, bValues, directions);
        (TensorImage tensors, ModelMaps maps) = Apply(fit, grid, signal, bValues.Length, mask);
        return new(tensors, maps);
    }

    private static (double B, Vec3 Direction)[] Measurements(double[] bValues, Vector3[] directions)
    {
        Require.Length(directions.Length, bValues.Length, nameof(directions));
        (double B, Vec3 Direction)[] table =
        [
            .. bValues.Zip(directions, (b, g) =>
                (Require.Within(b, 0, 1e6, nameof(bValues)), new Vec3(g.X, g.Y, g.Z).Unit)
            ),
        ];
        return table.All(row => double.IsFinite(row.Direction.Length))
            ? table
            : throw new ArgumentException("The directions must be finite.", nameof(directions));
    }

    private static ModelFit MultiShellFit(
        DiffusionModel model,
        FitMethod method,
        double[] bValues,
        Vector3[] directions
    )
    {
        (double B, Vec3 Direction)[] table = Measurements(bValues, directions);
        return Scheme.Deficiency(model, table, Shell.DefaultB0Threshold) is { } deficiency
            ? throw new ArgumentException($"The scheme cannot support this model: {deficiency}.", nameof(bValues))
            : ModelFit.For(model, method, table)!;
    }

    private static (TensorImage Tensors, ModelMaps Maps) Apply(
        ModelFit fit,
        VoxelGrid grid,
        float[] signal,
        int volumes,
        bool[]? mask
    )
    {
        Require.Length(signal.Length, (long)volumes * grid.Voxels, nameof(signal));
        Volume inside = grid.ToMask(mask);
        var maps = new Volume(grid.Shape, fit.Channels - ModelFit.Constrained);
        Volume tensors = Tiles.Map(grid.Shape, Components, (z, slice) =>
        {
            using BorrowedSlice samples = new(grid.Width, grid.Height, volumes);
            using BorrowedSlice fitted = new(grid.Width, grid.Height, fit.Channels);
            grid.CopySlice(signal, z, samples.Slice);

            // A voxel with no signal is not fitted, and so costs no iterations.
            Masks.Clear(samples.Slice, inside[z]);
            fit.Fit(samples.Slice, slice.Voxels, fitted.Slice);
            fitted.Slice.Part(0, Components).All.CopyTo(slice.All);
            fitted.Slice.Part(ModelFit.Valid, 1).All.CopyTo(inside[z].All);
            fitted.Slice.Part(ModelFit.Constrained, maps.Channels).All.CopyTo(maps[z].All);
        });
        return (new(grid, tensors, inside), new(grid, maps));
    }
}
