using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>
/// The signal S₀ exp(−b D(g) + b² V(g) / 6), where V is three times the variance of the diffusivity within each tissue.
/// Grey and white matter each consist of two equal compartments, whose tensors lie on either side of the mean. So
/// V(g) = v + (gᵀ Δ g)², and the parameters are the six components of white matter's Δ and then grey matter's v.
/// </summary>
internal sealed class KurtosisSignal : SignalModel
{
    private const int GreyVariance = FirstChannel + 6;

    // Half the difference between the compartments, in mm²/s. Grey matter then has a kurtosis of 0.66, and a bundle has
    // an axial kurtosis of 0.5 and a radial kurtosis of 1.85.
    private const double GreySpread = 0.4e-3;
    private const double AxialSpread = 0.7e-3;
    private const double RadialSpread = 0.22e-3;

    // The true maps average over a grid of this many azimuths and heights, on one octant of the sphere.
    private const int Azimuths = 8;
    private const int Heights = 24;

    public override int Channels => 7;

    public override IReadOnlyList<string> MapNames => ["mk", "ak", "rk"];

    public override void Describe(Tissue tissue, Span<float> truth)
    {
        Matrix3 spread = RadialSpread * Matrix3.Identity + (AxialSpread - RadialSpread) * tissue.Fibres;
        Painter.Put(Math.Sqrt(3 * tissue.White) * spread, truth[FirstChannel..]);
        truth[GreyVariance] = (float)(3 * tissue.Grey * GreySpread * GreySpread);
    }

    public override void Apply(Slice truth, double b, Vec3 direction, Span<float> signal)
    {
        float[] spread = new float[signal.Length];
        foreach ((int component, double term) in TensorFrames.QuadraticTerms(direction).Index())
            Planes.AddScaled(truth[FirstChannel + component], (float)term, spread);
        ReadOnlySpan<float> grey = truth[GreyVariance];
        for (int voxel = 0; voxel < signal.Length; voxel++)
            signal[voxel] *= (float)Math.Exp(b * b / 6 * (grey[voxel] + spread[voxel] * spread[voxel]));
    }

    public override Volume Maps(Volume truth) => LocalTiles.Instance.Map(truth.Shape, MapNames.Count, (z, maps) =>
        {
            Slice slice = truth[z];
            for (int voxel = 0; voxel < slice.Voxels; voxel++)
            {
                if (slice[S0][voxel] == 0)
                    continue;

                // D and Δ have the same eigenvectors, in the same order.
                Vec3 d = Eigenvalues(slice, 0, voxel);
                Vec3 spread = Eigenvalues(slice, FirstChannel, voxel);
                double grey = slice[GreyVariance][voxel];
                double OnCircle(double height) => MeanOnCircle(d, spread, grey, height);
                maps[0][voxel] = (float)Enumerable.Range(0, Heights).Average(i => OnCircle((i + 0.5) / Heights));
                maps[1][voxel] = (float)OnCircle(1);
                maps[2][voxel] = (float)OnCircle(0);
            }
        });

    /// <summary>The mean of V / D² over the directions that have the given component along the first eigenvector.</summary>
    private static double MeanOnCircle(Vec3 d, Vec3 spread, double grey, double height)
    {
        double ring = 1 - height * height;
        double sum = 0;
        for (int i = 0; i < Azimuths; i++)
        {
            double second = ring * (1 + double.CosPi((i + 0.5) / Azimuths)) / 2;
            var squares = new Vec3(height * height, second, ring - second);
            sum += (grey + spread.Dot(squares) * spread.Dot(squares)) / (d.Dot(squares) * d.Dot(squares));
        }

        return sum / Azimuths;
    }

    /// <summary>The eigenvalues, in descending order, of the tensor that starts at the given channel.</summary>
    private static Vec3 Eigenvalues(Slice truth, int firstChannel, int voxel)
    {
        Matrix<double> tensor = Matrix<double>.Build.Dense(3, 3);
        foreach ((int component, (int row, int column)) in TensorFrames.Components.Index())
            tensor[row, column] = tensor[column, row] = truth[firstChannel + component][voxel];
        double[] values = [.. tensor.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).Order()];
        return new(values[2], values[1], values[0]);
    }
}
