namespace DtiCluster.Numerics.Lanes;

/// <summary>
/// A vector of floats with one problem in each lane. Kernels are generic in this, so one source serves every width.
/// A comparison gives all bits set in the lanes where it holds, and none where it does not or where a value is NaN.
/// </summary>
/// <remarks>
/// The compiler stops inlining in a method of more than about a hundred operations, which costs a factor of ten. Keep a
/// kernel's parts below that.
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

    /// <summary>a · b + c, in one rounding where the processor can.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    /// <summary>
    /// sum += a · b. In a loop it saves the copy that the compiler makes of <see cref="MultiplyAdd"/>'s result.
    /// </summary>
    static abstract void AddProduct(ref T sum, T a, T b);

    /// <summary>What NaN gives depends on the processor, here and in <see cref="Max"/>.</summary>
    static abstract T Min(T a, T b);

    static abstract T Max(T a, T b);

    static abstract T Abs(T a);

    static abstract T Sqrt(T a);

    static abstract T Floor(T a);

    /// <summary>Across the lanes, in a fixed order.</summary>
    static abstract float Sum(T a);

    /// <summary>The floats whose exponent field is the low bits of a's pattern, and whose fraction is 0.</summary>
    static abstract T ToExponentField(T a);

    /// <summary>The exponent field of a ≥ 0, bias included, as a number.</summary>
    static abstract T FromExponentField(T a);

    void Store(Span<float> destination);
}
