using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace DtiCluster.Numerics.StructureTensors;

/// <summary>Computes tensors whose principal eigenvector follows the texture of a 3D image.</summary>
internal interface IStructureTensor
{
    /// <summary>How many slices on each side a result depends on.</summary>
    int Reach { get; }

    /// <summary>
    /// Computes slice z of the tensors inside the mask; the slice must be zeroed. Image values outside the mask also
    /// contribute.
    /// </summary>
    /// <param name="scale">The factor by which the image is first multiplied.</param>
    void Compute(IVolume image, float scale, Slice mask, int z, Slice tensors);
}

/// <summary>
/// Jung, Frye and Prasad's structural tensor: the least-squares D of q̂ᵀ D q̂ = 1 / (1 + √V), where V is the variance
/// of the samples on a line in direction q.
/// </summary>
internal sealed class VarianceTensor : IStructureTensor
{
    private readonly (int X, int Y, int Z)[] lines;
    private readonly float[] fit;
    private readonly int window;

    /// <param name="directions">
    /// The number of line directions: all 13 of a cube, its 6 face diagonals, or the 4 within a slice.
    /// </param>
    /// <param name="window">The odd number of samples on each line.</param>
    public VarianceTensor(Grid grid, int directions, int window)
    {
        // The second half of a cube's 27 offsets holds one of each opposite pair.
        IEnumerable<(int X, int Y, int Z)> all = Enumerable
            .Range(14, 13)
            .Select(i => (i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1));
        lines =
        [
            .. all.Where(q =>
                directions switch
                {
                    4 => q.Z == 0,
                    6 => q.X * q.X + q.Y * q.Y + q.Z * q.Z == 2,
                    _ => true,
                }
            ),
        ];
        this.window = window;

        // Fit in a frame whose third axis is the slice normal, so that four in-plane directions determine only xx, xy
        // and yy.
        Matrix3 axes = grid.ToWorld.Linear;
        Vec3 first = axes.X.Unit;
        Vec3 normal = axes.X.Cross(axes.Y).Unit;
        var frame = new Matrix3(first, normal.Cross(first), normal);
        int[] fitted = directions == 4 ? [0, 1, 3] : [0, 1, 2, 3, 4, 5];
        double[][] terms =
        [
            .. lines.Select(q => TensorFrames.QuadraticTerms(frame.Transposed * (axes * new Vec3(q.X, q.Y, q.Z)).Unit)),
        ];
        Matrix<double> design = DenseMatrix.Create(lines.Length, fitted.Length, (line, i) => terms[line][fitted[i]]);
        float[] toWorld = TensorFrames.Congruence(frame);
        Matrix<double> solution =
            DenseMatrix.Create(6, fitted.Length, (row, i) => toWorld[6 * row + fitted[i]])
            * design.TransposeThisAndMultiply(design).Solve(design.Transpose());
        fit = [.. solution.ToRowMajorArray().Select(entry => (float)entry)];
    }

    public int Reach => window / 2;

    public void Compute(IVolume image, float scale, Slice mask, int z, Slice tensors)
    {
        using BorrowedSlice samples = new(mask.Width, mask.Height, window);
        using BorrowedSlice attenuations = new(mask.Width, mask.Height, lines.Length);
        foreach ((int line, (int dx, int dy, int dz)) in lines.Index())
        {
            for (int t = -Reach; t <= Reach; t++)
                ShiftedPlane.Copy(image, t * dx, t * dy, z + t * dz, samples.Slice[t + Reach]);
            Voxelwise.Apply(mask, new Attenuation(samples.Slice, scale, attenuations.Slice, line));
        }

        Planes.Mix(attenuations.Slice, mask, fit, tensors);
    }

    private readonly struct Attenuation(Slice samples, float scale, Slice attenuations, int line) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            // Subtracting the middle sample avoids a loss of precision in bright images.
            T middle = at.Read(samples, samples.Channels / 2);
            T sum = 0f;
            T squares = 0f;
            for (int i = 0; i < samples.Channels; i++)
            {
                T difference = scale * (at.Read(samples, i) - middle);
                sum = sum + difference;
                squares = T.MultiplyAdd(difference, difference, squares);
            }

            T variance = (squares - sum * sum / samples.Channels) / samples.Channels;
            at.Write(attenuations, line, 1f / (1f + T.Sqrt(T.Max(variance, 0f))));
        }
    }
}
