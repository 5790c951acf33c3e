using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Distortion;

/// <summary>
/// The linear system (T + α L) x = b on the faces of a <see cref="LineGrid"/>. L is the negative Laplacian with free
/// boundaries, and T is tridiagonal along each line. It is solved by conjugate gradients, preconditioned by solving each
/// line exactly.
/// </summary>
internal sealed class LineSystem
{
    // The solver stops when it has reduced the preconditioned residual by this factor.
    private const double Tolerance = 0.02;

    private readonly LineGrid grid;

    /// <summary>The weights of the neighbours within a plane, in the order −x, +x, −y, +y. They are 0 at its edges.</summary>
    private readonly Slice across;

    private float[]? inversePivots;

    /// <summary>Creates the system α L. Its differences are weighted as derivatives per voxel of the lines' axis.</summary>
    public LineSystem(LineGrid grid, double alpha)
    {
        this.grid = grid;
        (int width, int height, int faces) = grid.Faces.Shape;
        Vec3 spacing = grid.Faces.Spacing;
        across = new(width, height, 4);
        Diagonal = grid.NewArray();
        Coupling = grid.NewArray();
        for (int line = 0; line < grid.Lines; line++)
        {
            (int y, int x) = Math.DivRem(line, width);
            ReadOnlySpan<bool> exists = [x > 0, x < width - 1, y > 0, y < height - 1];
            for (int side = 0; side < exists.Length; side++)
                across[side][line] = exists[side] ? (float)(alpha * Math.Pow(spacing.Z / spacing[side / 2], 2)) : 0;
        }

        for (int k = 0; k < faces; k++)
        {
            // The padding has a positive diagonal too, so that it needs no special case.
            Span<float> diagonal = Diagonal.AsSpan(grid.Start(k), grid.Stride);
            diagonal.Fill((float)alpha * (k == 0 || k == faces - 1 ? 1 : 2));
            diagonal[grid.Lines..].Fill(1);
            for (int side = 0; side < across.Channels; side++)
                Planes.AddScaled(across[side], 1, diagonal[..grid.Lines]);
            Coupling.AsSpan(grid.Start(k), grid.Lines).Fill(k == faces - 1 ? 0 : (float)-alpha);
        }
    }

    /// <summary>The diagonal, to which callers add that of T before the first <see cref="Solve"/>.</summary>
    public float[] Diagonal { get; }

    /// <summary>The entry that couples face k to face k + 1, to which callers add that of T.</summary>
    public float[] Coupling { get; }

    public void Multiply(float[] x, float[] result) => Simd.Run(new Multiplying(this, x, result));

    public float[] Solve(float[] b, int maxIterations, double tolerance = Tolerance)
    {
        inversePivots ??= Factorise();
        float[] x = grid.NewArray();
        float[] residual = [.. b];
        float[] direction = grid.NewArray();
        float[] work = grid.NewArray();
        double first = 0;
        double previous = double.PositiveInfinity;
        for (int iteration = 0; iteration < maxIterations; iteration++)
        {
            Simd.Run(new Preconditioning(this, inversePivots, residual, work));
            double norm = Planes.Dot(residual, work);
            first = iteration == 0 ? norm : first;
            if (!(norm > tolerance * tolerance * first))
                break;

            TensorPrimitives.MultiplyAdd(direction, (float)(norm / previous), work, direction);
            Multiply(direction, work);
            float step = (float)(norm / Planes.Dot(direction, work));
            Planes.AddScaled(direction, step, x);
            Planes.AddScaled(work, -step, residual);
            previous = norm;
        }

        return x;
    }

    /// <summary>The reciprocals of the pivots of each line's factorisation L D Lᵀ.</summary>
    private float[] Factorise()
    {
        float[] inverses = grid.NewArray();
        for (int i = grid.Start(0), stride = grid.Stride; i < grid.Start(grid.Length + 1); i++)
            inverses[i] = 1 / (Diagonal[i] - Coupling[i - stride] * Coupling[i - stride] * inverses[i - stride]);
        return inverses;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T At<T>(float[] values, int index)
        where T : struct, ILanes<T> => T.Load(values.AsSpan(index, T.Count));

    private readonly struct Multiplying(LineSystem of, float[] x, float[] result) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            int stride = of.grid.Stride;
            int width = of.across.Width;
            for (int k = 0; k <= of.grid.Length; k++)
            {
                for (int line = 0, i = of.grid.Start(k); line < stride; line += T.Count, i += T.Count)
                {
                    T along =
                        At<T>(of.Coupling, i - stride) * At<T>(x, i - stride)
                        + At<T>(of.Coupling, i) * At<T>(x, i + stride);
                    T alongX =
                        of.across.Load<T>(0, line) * At<T>(x, i - 1) + of.across.Load<T>(1, line) * At<T>(x, i + 1);
                    T alongY =
                        of.across.Load<T>(2, line) * At<T>(x, i - width)
                        + of.across.Load<T>(3, line) * At<T>(x, i + width);
                    (At<T>(of.Diagonal, i) * At<T>(x, i) + along - alongX - alongY).Store(result.AsSpan(i));
                }
            }
        }
    }

    /// <summary>Solves the tridiagonal system of every line, by forward and back substitution.</summary>
    private readonly struct Preconditioning(LineSystem of, float[] inverses, float[] b, float[] x) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            int stride = of.grid.Stride;
            int end = of.grid.Start(of.grid.Length + 1);
            for (int i = stride; i < end; i += T.Count)
                ((At<T>(b, i) - At<T>(of.Coupling, i - stride) * At<T>(x, i - stride)) * At<T>(inverses, i)).Store(
                    x.AsSpan(i)
                );
            for (int i = end - T.Count; i >= stride; i -= T.Count)
                (At<T>(x, i) - At<T>(of.Coupling, i) * At<T>(inverses, i) * At<T>(x, i + stride)).Store(x.AsSpan(i));
        }
    }
}
