namespace DtiCluster.Numerics.Lanes;

/// <summary>
/// A vector of floats with one problem in each lane. Kernels are generic in this, so one source serves every width.
/// A comparison gives all bits set in the lanes where it holds, and none where it does not or where a value is NaN.
/// </summary>
/// <remarks>
/// The compiler stops inlining in a method of more than about a hundred operations, which makes it ten times slower. Keep
/// each method of a kernel below that size.
/// </remarks>
internal interface ILanes<T>
    where T : struct, ILanes<T>
{
    static abstract int Count { get; }

    static abstract implicit operator T(float value);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator -(T a);

    static abstract T operator &(T a, T b);

    static abstract T operator |(T a, T b);

    static abstract T operator <(T a, T b);

    static abstract T operator >(T a, T b);

    static abstract T operator <=(T a, T b);

    static abstract T operator >=(T a, T b);

    static abstract T Load(ReadOnlySpan<float> source);

    static abstract T Select(T where, T yes, T no);

    static abstract bool Any(T where);

    /// <summary>Returns a · b + c, with a single rounding where the processor supports it.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    /// <summary>
    /// Adds a · b to the sum. In a loop, this avoids the copy that the compiler makes of the result of <see
    /// cref="MultiplyAdd"/>.
    /// </summary>
    static abstract void AddProduct(ref T sum, T a, T b);

    /// <summary>
    /// Returns the smaller value. If either is NaN the result depends on the processor, as it does for <see
    /// cref="Max"/>.
    /// </summary>
    static abstract T Min(T a, T b);

    static abstract T Max(T a, T b);

    static abstract T Abs(T a);

    static abstract T Sqrt(T a);

    static abstract T Floor(T a);

    /// <summary>Sums the lanes in a fixed order.</summary>
    static abstract float Sum(T a);

    /// <summary>Returns the floats whose exponent field is the low bits of a, and whose significand is 0.</summary>
    static abstract T ToExponentField(T a);

    /// <summary>Returns the biased exponent of a ≥ 0 as a number.</summary>
    static abstract T FromExponentField(T a);

    void Store(Span<float> destination);
}
