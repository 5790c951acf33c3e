using DtiCluster.Numerics.Geometry;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Registration;

/// <summary>Compares the sizes of brains. Registration works at any scale, so only this reveals a wrong voxel size.</summary>
internal static class BrainScale
{
    /// <summary>The radius of an adult's brain, in mm, as <see cref="BrainExtent"/> measures it.</summary>
    public const double AdultRadius = 76;

    /// <summary>The match with its <see cref="FitQuality.Scale"/>, from the brains' radii and the singular values of its affine part.</summary>
    public static Match Measured(Match match, Pyramid reference, Pyramid scan)
    {
        double ofRadii = scan.Extent.Radius / reference.Extent.Radius;
        Matrix3 linear = match.Map.Affine.Linear;

        // The affine part of a fit that has failed says nothing about the scan.
        IEnumerable<double> stretches =
            match.Quality.Status == FitStatus.Dissimilar
                ? []
                : Matrix<double>.Build.Dense(3, 3, (i, j) => linear[i, j]).Svd(computeVectors: false).S;
        return match with
        {
            Quality = match.Quality with
            {
                Scale = stretches.Append(ofRadii).MaxBy(scale => Math.Abs(Math.Log(scale))),
            },
        };
    }

    /// <summary>The median radius. Of two middle values it is the one nearer to an adult's, and never their mean, which an outlier would move.</summary>
    public static double TypicalRadius(IEnumerable<BrainExtent> brains)
    {
        double[] radii = [.. brains.Select(brain => brain.Radius).Order()];
        return new[] { radii[(radii.Length - 1) / 2], radii[radii.Length / 2] }.MinBy(radius =>
            Math.Abs(Math.Log(radius / AdultRadius))
        );
    }
}
