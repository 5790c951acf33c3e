using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Denoising;

/// <summary>
/// One matrix per lane, in row-major order. It is padded to whole blocks, so that products need no remainder loop.
/// Callers must leave finite numbers in the padding.
/// </summary>
internal readonly ref struct LaneMatrix<T>
    where T : struct, ILanes<T>
{
    // Nine sums and their six factors fill AVX2's sixteen registers.
    private const int Block = 3;

    private readonly Span<T> entries;
    private readonly int rowStep;
    private readonly int columnStep;

    /// <summary>Allocates a matrix of zeros from the start of the memory.</summary>
    public LaneMatrix(scoped ref Span<T> memory, int rows, int columns)
        : this(memory[..SizeOf(rows, columns)], rows, columns, Padded(columns), 1)
    {
        entries.Clear();
        memory = memory[entries.Length..];
    }

    private LaneMatrix(Span<T> entries, int rows, int columns, int rowStep, int columnStep)
    {
        this.entries = entries;
        this.rowStep = rowStep;
        this.columnStep = columnStep;
        Rows = rows;
        Columns = columns;
    }

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>A transposed view of the same memory, which may only be used as a factor of a product.</summary>
    public LaneMatrix<T> Transposed => new(entries, Columns, Rows, columnStep, rowStep);

    public Span<T> this[int row] => entries.Slice(row * rowStep, Columns);

    public T this[int row, int column] => entries[row * rowStep + column];

    public static int SizeOf(int rows, int columns) => Padded(rows) * Padded(columns);

    /// <summary>A view of the first rows.</summary>
    public LaneMatrix<T> Top(int rows) => new(entries[..(Padded(rows) * rowStep)], rows, Columns, rowStep, columnStep);

    /// <summary>Sets this matrix to the product a b, or only the blocks that contain its lower triangle.</summary>
    public void SetProduct(LaneMatrix<T> a, LaneMatrix<T> b, bool lowerOnly = false)
    {
        if (a.Rows != Rows || b.Columns != Columns || a.Columns != b.Rows)
            throw new ArgumentException("The matrices do not fit each other.");
        for (int i = 0; i < Rows; i += Block)
        {
            for (int j = 0; j < (lowerOnly ? i + 1 : Columns); j += Block)
                MultiplyBlock(in a, i, in b, j, ref entries[i * rowStep + j], rowStep);
        }
    }

    private static int Padded(int count) => (count + Block - 1) / Block * Block;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void MultiplyBlock(in LaneMatrix<T> a, int i, in LaneMatrix<T> b, int j, ref T c, nint down)
    {
        ref T left = ref a.entries[i * a.rowStep];
        ref T right = ref b.entries[j * b.columnStep];
        nint nextRow = a.rowStep;
        nint nextColumn = b.columnStep;
        nint leftStep = a.columnStep;
        nint rightStep = b.rowStep;
        T c00 = default;
        T c01 = default;
        T c02 = default;
        T c10 = default;
        T c11 = default;
        T c12 = default;
        T c20 = default;
        T c21 = default;
        T c22 = default;
        for (nint k = a.Columns, l = 0, r = 0; k > 0; k--, l += leftStep, r += rightStep)
        {
            T b0 = Unsafe.Add(ref right, r);
            T b1 = Unsafe.Add(ref Unsafe.Add(ref right, nextColumn), r);
            T b2 = Unsafe.Add(ref Unsafe.Add(ref right, 2 * nextColumn), r);
            T factor = Unsafe.Add(ref left, l);
            T.AddProduct(ref c00, factor, b0);
            T.AddProduct(ref c01, factor, b1);
            T.AddProduct(ref c02, factor, b2);
            factor = Unsafe.Add(ref Unsafe.Add(ref left, nextRow), l);
            T.AddProduct(ref c10, factor, b0);
            T.AddProduct(ref c11, factor, b1);
            T.AddProduct(ref c12, factor, b2);
            factor = Unsafe.Add(ref Unsafe.Add(ref left, 2 * nextRow), l);
            T.AddProduct(ref c20, factor, b0);
            T.AddProduct(ref c21, factor, b1);
            T.AddProduct(ref c22, factor, b2);
        }

        Store(ref c, c00, c01, c02);
        Store(ref Unsafe.Add(ref c, down), c10, c11, c12);
        Store(ref Unsafe.Add(ref c, 2 * down), c20, c21, c22);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(ref T row, T first, T second, T third)
    {
        row = first;
        Unsafe.Add(ref row, 1) = second;
        Unsafe.Add(ref row, 2) = third;
    }
}
