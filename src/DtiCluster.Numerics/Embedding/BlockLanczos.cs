using System.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace DtiCluster.Numerics.Embedding;

/// <summary>An estimate of an eigenpair, with A u − λ u.</summary>
internal sealed record RitzPair(double Value, float[] Vector, float[] Residual)
{
    public double Error { get; } = Math.Sqrt(Planes.Dot(Residual, Residual));
}

/// <summary>
/// The largest eigenpairs of a symmetric matrix that is known only by its products, a block of vectors at a time: block
/// Lanczos with full orthogonalisation and thick restarts (Wu and Simon 2000). Each pass adds the last residuals to an
/// orthonormal basis and takes the best pairs within it.
/// </summary>
/// <param name="multiply">The matrix times each vector.</param>
/// <param name="excluded">A known eigenvector of length 1 and eigenvalue 1, which is left out.</param>
internal sealed class BlockLanczos(Func<IReadOnlyList<float[]>, float[][]> multiply, float[] excluded)
{
    public const int Block = 8;
    public const int MostVectors = 6 * Block;

    private const int KeptAtRestart = 2 * Block;

    // A direction with no more than this fraction outside the basis is rounding error.
    private const double LeastNovelty = 1e-4;

    // An image that is not computed afresh has its rounding errors divided by that fraction.
    private const double LeastNoveltyWithImage = 0.1;

    private readonly Matrix<double> projected = Matrix<double>.Build.Dense(MostVectors, MostVectors);
    private List<float[]> basis = [];
    private List<float[]> images = [];

    public int Vectors => basis.Count;

    /// <summary>
    /// Widens the basis by a direction whose product with the matrix is known already. It overwrites both.
    /// </summary>
    public void Adopt(float[] direction, float[] image)
    {
        if (!Orthonormalise(direction, image))
            return;
        basis.Add(direction);
        images.Add(image);
        Project(basis.Count - 1);
    }

    /// <summary>Widens the basis by up to a block of directions, which it overwrites.</summary>
    /// <returns>Up to so many pairs, the largest first.</returns>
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
        if (basis.Count + Block > MostVectors)
        {
            Vector<double>[] kept = [.. largest.Take(KeptAtRestart).Select(eigen.EigenVectors.Column)];
            basis = [.. kept.Select(mix => Combine(basis, mix))];
            images = [.. kept.Select(mix => Combine(images, mix))];
            Project(0);
        }

        return pairs;
    }

    private static float[] Combine(List<float[]> vectors, Vector<double> mix)
    {
        float[] sum = new float[vectors[0].Length];
        for (int k = 0; k < vectors.Count; k++)
            Planes.AddScaled(vectors[k], (float)mix[k], sum);
        return sum;
    }

    private RitzPair Pair(double value, Vector<double> mix)
    {
        float[] vector = Combine(basis, mix);
        float[] residual = Combine(images, mix);
        Planes.AddScaled(vector, (float)-value, residual);
        return new(value, vector, residual);
    }

    /// <summary>Fills in Vᵀ A V for the basis vectors from that one on.</summary>
    private void Project(int first)
    {
        for (int i = first; i < basis.Count; i++)
        {
            for (int j = 0; j <= i; j++)
                projected[i, j] = projected[j, i] = Planes.Dot(basis[j], images[i]);
        }
    }

    /// <summary>
    /// Gram–Schmidt, twice, since once leaves the rounding errors of what it removed. False if nothing new is left.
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
            if (after <= (image is null ? LeastNovelty : LeastNoveltyWithImage) * before)
                return false;
            TensorPrimitives.Multiply(direction, (float)(1 / after), direction);
            TensorPrimitives.Multiply(image, (float)(1 / after), image);
        }

        return true;
    }
}
