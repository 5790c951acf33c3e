using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Denoising;

/// <summary>
/// Computes all eigenvalues and the leading eigenvectors of one symmetric matrix per lane, whose norm is at most 1.
/// Householder reflections reduce it to tridiagonal form, A = Q T Qᵀ.
/// </summary>
internal readonly ref struct SymmetricEigenproblem<T>
    where T : struct, ILanes<T>
{
    // This is far below the rounding error of a matrix of norm 1, and far above the slow subnormal numbers.
    private const float Tiny = 1e-12f;

    // An off-diagonal entry below this changes no eigenvalue by more than the rounding error.
    private const float Negligible = 1e-8f;
    private const int MaxSweeps = 30;

    private readonly LaneMatrix<T> matrix;
    private readonly Span<T> diagonal;

    /// <summary>The off-diagonal of T, whose entry i couples rows i − 1 and i.</summary>
    private readonly Span<T> offDiagonal;
    private readonly Span<T> first;
    private readonly Span<T> second;

    public SymmetricEigenproblem(scoped ref Span<T> memory, int order)
    {
        matrix = new(ref memory, order, order);
        var rows = new LaneMatrix<T>(ref memory, 5, order);
        diagonal = rows[0];
        offDiagonal = rows[1];
        first = rows[2];
        second = rows[3];
        Values = rows[4];
    }

    /// <summary>The matrix. The caller fills its lower triangle, which <see cref="FindValues"/> overwrites.</summary>
    public LaneMatrix<T> Matrix => matrix;

    /// <summary>The eigenvalues, in descending order.</summary>
    public Span<T> Values { get; }

    public static int SizeOf(int order) => LaneMatrix<T>.SizeOf(order, order) + LaneMatrix<T>.SizeOf(5, order);

    public void FindValues()
    {
        for (int i = diagonal.Length - 1; i > 0; i--)
        {
            diagonal[i] = matrix[i][i];
            offDiagonal[i] = MakeReflection(matrix[i][..i]);
            Reflect(matrix[i][..i]);
        }

        diagonal[0] = matrix[0][0];
        diagonal.CopyTo(Values);
        for (int i = 1; i < first.Length; i++)
            first[i] = offDiagonal[i] * offDiagonal[i];
        for (int last = Values.Length - 1; last > 0; last--)
        {
            for (int sweep = 0; sweep < MaxSweeps && T.Any(first[last] > Negligible * Negligible); sweep++)
                Sweep(Values[..(last + 1)], first[..(last + 1)]);
        }

        Sorting.Descending(Values);
    }

    /// <summary>
    /// Fills the first <paramref name="count"/> rows of each lane with the leading eigenvectors, and the rest with
    /// zeros. Returns the lanes in which two of those eigenvalues are too close to separate their vectors.
    /// </summary>
    public T FindVectors(T count, LaneMatrix<T> vectors)
    {
        T failed = 0f;
        for (int k = 0; k < vectors.Rows; k++)
        {
            Span<T> vector = vectors[k];
            SolveTwisted(Values[k], vector);
            T before = Dot(vector, vector);
            for (int j = 0; j < k; j++)
                AddScaled(vector, -Dot(vector, vectors[j]), vectors[j]);
            T after = Dot(vector, vector);
            T wanted = count > k;
            T found = wanted & (after > 0.25f * before);
            failed |= T.Select(found, 0f, wanted);
            T scale = 1f / T.Sqrt(after);
            foreach (ref T entry in vector)
                entry = found & (scale * entry);
        }

        for (int i = 1; i < diagonal.Length; i++)
        {
            Span<T> u = matrix[i][..i];
            for (int k = 0; k < vectors.Rows; k++)
                AddScaled(vectors[k], -Dot(u, vectors[k]), u);
        }

        return failed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Dot(Span<T> a, Span<T> b)
    {
        T sum = 0f;
        b = b[..a.Length];
        for (int i = 0; i < a.Length; i++)
            T.AddProduct(ref sum, a[i], b[i]);
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled(Span<T> sum, T scale, Span<T> values)
    {
        sum = sum[..values.Length];
        for (int i = 0; i < values.Length; i++)
            sum[i] = T.MultiplyAdd(scale, values[i], sum[i]);
    }

    /// <summary>
    /// Replaces x by the u for which (I − u uᵀ) x is zero except in its last entry, and returns that entry.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static T MakeReflection(Span<T> x)
    {
        T squares = Dot(x, x);
        T length = T.Sqrt(squares);
        T image = T.Select(x[^1] > 0f, -length, length);
        T scale = (length > Tiny) & (1f / T.Sqrt(squares - image * x[^1]));
        x[^1] -= image;
        foreach (ref T entry in x)
            entry *= scale;
        return image;
    }

    /// <summary>
    /// One QR step with Wilkinson's shift, in the form without square roots of Pal, Walker and Kahan. It needs no
    /// search for places where the matrix splits, which would differ from lane to lane.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Sweep(Span<T> d, Span<T> squares)
    {
        T half = 0.5f * (d[^2] - d[^1]);
        T root = T.Sqrt(T.MultiplyAdd(half, half, squares[^1])) + Tiny;
        T shift = d[^1] - squares[^1] / (half + T.Select(half < 0f, -root, root));
        T cos2 = 1f;
        T sin2 = 0f;
        T gamma = d[0] - shift;
        T p = gamma * gamma;
        for (int i = 1; i < d.Length; i++)
        {
            T square = T.Max(squares[i], Tiny * Tiny);
            T r = p + square;
            T atZero = cos2 * square;
            T secant2 = r / p;
            T before = gamma;
            squares[i - 1] = sin2 * r;
            cos2 = p / r;
            sin2 = square / r;
            gamma = cos2 * (d[i] - shift) - sin2 * before;
            d[i - 1] = before + (d[i] - gamma);
            p = T.Select(cos2 > Tiny * Tiny, gamma * (gamma * secant2), atZero);
        }

        squares[^1] = sin2 * p;
        d[^1] = shift + gamma;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T OffZero(T pivot) => T.Select(T.Abs(pivot) < Tiny, Tiny, pivot);

    /// <summary>Computes A ← (I − u uᵀ) A (I − u uᵀ) = A − u wᵀ − w uᵀ, with w = A u − ½ (uᵀA u) u.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Reflect(Span<T> u)
    {
        Span<T> w = first[..u.Length];
        for (int i = 0; i < u.Length; i++)
            w[i] = MultiplyRow(matrix[i][..i], u, u[i], w) + matrix[i][i] * u[i];
        AddScaled(w, -0.5f * Dot(u, w), u);
        for (int i = 0; i < u.Length; i++)
            UpdateRow(matrix[i][..(i + 1)], u, w, -u[i], -w[i]);
    }

    /// <summary>Returns row · u, and adds the row's contribution as a column of the upper triangle to w.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T MultiplyRow(Span<T> row, Span<T> u, T own, Span<T> w)
    {
        u = u[..row.Length];
        w = w[..row.Length];
        T sum = 0f;
        for (int j = 0; j < row.Length; j++)
        {
            T entry = row[j];
            T.AddProduct(ref sum, entry, u[j]);
            w[j] = T.MultiplyAdd(entry, own, w[j]);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void UpdateRow(Span<T> row, Span<T> u, Span<T> w, T timesW, T timesU)
    {
        u = u[..row.Length];
        w = w[..row.Length];
        for (int j = 0; j < row.Length; j++)
            row[j] = T.MultiplyAdd(timesW, w[j], T.MultiplyAdd(timesU, u[j], row[j]));
    }

    /// <summary>
    /// Computes an eigenvector of T by twisted factorisation (Parlett and Dhillon 1997). T − λ is eliminated from both
    /// ends, and the vector is built outwards from the row with the smallest combined pivot.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SolveTwisted(T value, Span<T> z)
    {
        int last = z.Length - 1;
        Span<T> down = first;
        Span<T> up = second;
        down[0] = OffZero(diagonal[0] - value);
        up[last] = OffZero(diagonal[last] - value);
        for (int i = 1, j = last - 1; i <= last; i++, j--)
        {
            down[i] = OffZero(diagonal[i] - value - offDiagonal[i] * offDiagonal[i] / down[i - 1]);
            up[j] = OffZero(diagonal[j] - value - offDiagonal[j + 1] * offDiagonal[j + 1] / up[j + 1]);
        }

        GrowFrom(Twist(value), z);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private T Twist(T value)
    {
        T least = float.MaxValue;
        T twist = 0f;
        for (int i = 0; i < diagonal.Length; i++)
        {
            T pivot = T.Abs(first[i] + second[i] - (diagonal[i] - value));
            twist = T.Select(pivot < least, i, twist);
            least = T.Min(pivot, least);
        }

        return twist;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void GrowFrom(T twist, Span<T> z)
    {
        z[^1] = 1f;
        for (int i = z.Length - 2; i >= 0; i--)
            z[i] = T.Select(twist > i, Flushed(-offDiagonal[i + 1] / first[i] * z[i + 1]), 1f);
        for (int i = 1; i < z.Length; i++)
            z[i] = T.Select(twist < i, Flushed(-offDiagonal[i] / second[i] * z[i - 1]), z[i]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Flushed(T entry) => (T.Abs(entry) > 1e-3f * Tiny) & entry;
}
