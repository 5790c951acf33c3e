using System.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace DtiCluster.Numerics.Embedding;

/// <summary>An estimate of an eigenpair, with its residual A u − λ u.</summary>
internal sealed record RitzPair(double Value, float[] Vector, float[] Residual)
{
    public double Error { get; } = Math.Sqrt(Planes.Dot(Residual, Residual));
}

/// <summary>
/// Finds the largest eigenpairs of a symmetric matrix from matrix-vector products alone, by block Lanczos iteration
/// with full orthogonalisation and thick restarts (Wu and Simon 2000). Each pass adds the latest residuals to an
/// orthonormal basis and computes the Ritz pairs in that basis.
/// </summary>
/// <param name="multiply">Multiplies the matrix by each vector.</param>
/// <param name="excluded">A known unit eigenvector with eigenvalue 1, which is deflated.</param>
internal sealed class BlockLanczos(Func<IReadOnlyList<float[]>, float[][]> multiply, float[] excluded)
{
    public const int Block = 8;
    public const int MaxVectors = 6 * Block;

    private const int KeptAtRestart = 2 * Block;

    // A direction is discarded as rounding error if no more than this fraction of it lies outside the basis.
    private const double MinNewFraction = 1e-4;

    // The stricter limit for a direction whose matrix product is reused, because normalising amplifies that product's
    // rounding error.
    private const double MinNewFractionWithImage = 0.1;

    private readonly Matrix<double> projected = Matrix<double>.Build.Dense(MaxVectors, MaxVectors);
    private List<float[]> basis = [];
    private List<float[]> images = [];

    public int Vectors => basis.Count;

    /// <summary>
    /// Extends the basis with a direction whose matrix product is already known. Both arrays are overwritten.
    /// </summary>
    public void Adopt(float[] direction, float[] image)
    {
        if (!Orthonormalise(direction, image))
            return;
        basis.Add(direction);
        images.Add(image);
        Project(basis.Count - 1);
    }

    /// <summary>Extends the basis with up to one block of directions, which are overwritten.</summary>
    /// <returns>Up to <paramref name="wanted"/> eigenpairs, largest first.</returns>
    public RitzPair[] Pass(IEnumerable<float[]> directions, int wanted)
    {
        int known = basis.Count;
        foreach (float[] direction in directions.Where(direction => Orthonormalise(direction, null)))
            basis.Add(direction);
        if (basis.Count == 0)
            return [];
        if (basis.Count > known)
            images.AddRange(multiply(basis[known..]));
        Project(known);

        Evd<double> eigen = projected.SubMatrix(0, basis.Count, 0, basis.Count).Evd(Symmetricity.Symmetric);
        int[] largest = [.. Enumerable.Range(0, basis.Count).Reverse()];
        RitzPair[] pairs =
        [
            .. largest.Take(wanted).Select(k => Pair(eigen.EigenValues[k].Real, eigen.EigenVectors.Column(k))),
        ];
        if (basis.Count + Block > MaxVectors)
        {
            Vector<double>[] kept = [.. largest.Take(KeptAtRestart).Select(eigen.EigenVectors.Column)];
            basis = [.. kept.Select(coefficients => Combine(basis, coefficients))];
            images = [.. kept.Select(coefficients => Combine(images, coefficients))];
            Project(0);
        }

        return pairs;
    }

    private static float[] Combine(List<float[]> vectors, Vector<double> coefficients)
    {
        float[] sum = new float[vectors[0].Length];
        for (int k = 0; k < vectors.Count; k++)
            Planes.AddScaled(vectors[k], (float)coefficients[k], sum);
        return sum;
    }

    private RitzPair Pair(double value, Vector<double> coefficients)
    {
        float[] vector = Combine(basis, coefficients);
        float[] residual = Combine(images, coefficients);
        Planes.AddScaled(vector, (float)-value, residual);
        return new(value, vector, residual);
    }

    /// <summary>Computes the entries of Vᵀ A V for the basis vectors from <paramref name="first"/> on.</summary>
    private void Project(int first)
    {
        for (int i = first; i < basis.Count; i++)
        {
            for (int j = 0; j <= i; j++)
                projected[i, j] = projected[j, i] = Planes.Dot(basis[j], images[i]);
        }
    }

    /// <summary>
    /// Applies Gram–Schmidt twice, since one round leaves rounding errors along the basis. Returns false if the
    /// direction already lies in the basis.
    /// </summary>
    private bool Orthonormalise(float[] direction, float[]? image)
    {
        for (int round = 0; round < 2; round++)
        {
            double before = Math.Sqrt(Planes.Dot(direction, direction));
            for (int k = -1; k < basis.Count; k++)
            {
                float[] other = k < 0 ? excluded : basis[k];
                float overlap = (float)Planes.Dot(other, direction);
                Planes.AddScaled(other, -overlap, direction);
                if (image is not null)
                    Planes.AddScaled(k < 0 ? excluded : images[k], -overlap, image);
            }

            double after = Math.Sqrt(Planes.Dot(direction, direction));
            if (after <= (image is null ? MinNewFraction : MinNewFractionWithImage) * before)
                return false;
            TensorPrimitives.Multiply(direction, (float)(1 / after), direction);
            TensorPrimitives.Multiply(image, (float)(1 / after), image);
        }

        return true;
    }
}
