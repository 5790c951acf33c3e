using System.Numerics;
using System.Runtime.CompilerServices;

namespace DtiCluster.Numerics.Lanes;

/// <summary>
/// The runtime's own vector: eight lanes on AVX2, four on Arm, and plain loops where there is no vector hardware.
/// </summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct PortableLanes(Vector<float> value) : ILanes<PortableLanes>
{
    private readonly Vector<float> v = value;

    public static int Count => Vector<float>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static implicit operator PortableLanes(float value) => new(Vector.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes operator +(PortableLanes a, PortableLanes b) => new(a.v + b.v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes operator -(PortableLanes a, PortableLanes b) => new(a.v - b.v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes operator *(PortableLanes a, PortableLanes b) => new(a.v * b.v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes operator /(PortableLanes a, PortableLanes b) => new(a.v / b.v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes operator &(PortableLanes a, PortableLanes b) => new(a.v & b.v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes operator |(PortableLanes a, PortableLanes b) => new(a.v | b.v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes operator -(PortableLanes a) => new(-a.v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes operator <(PortableLanes a, PortableLanes b) => new(Vector.LessThan<float>(a.v, b.v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes operator >(PortableLanes a, PortableLanes b) =>
        new(Vector.GreaterThan<float>(a.v, b.v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes operator <=(PortableLanes a, PortableLanes b) =>
        new(Vector.LessThanOrEqual<float>(a.v, b.v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes operator >=(PortableLanes a, PortableLanes b) =>
        new(Vector.GreaterThanOrEqual<float>(a.v, b.v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes Load(ReadOnlySpan<float> source) => new(Vector.Create(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes Select(PortableLanes where, PortableLanes yes, PortableLanes no) =>
        new(Vector.ConditionalSelect(where.v, yes.v, no.v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Any(PortableLanes where) => where.v.As<float, int>() != Vector<int>.Zero;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes MultiplyAdd(PortableLanes a, PortableLanes b, PortableLanes c) =>
        new(Vector.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProduct(ref PortableLanes sum, PortableLanes a, PortableLanes b) =>
        Unsafe.AsRef(in sum.v) = Vector.MultiplyAddEstimate(a.v, b.v, sum.v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes Min(PortableLanes a, PortableLanes b) => new(Vector.MinNative(a.v, b.v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes Max(PortableLanes a, PortableLanes b) => new(Vector.MaxNative(a.v, b.v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes Abs(PortableLanes a) => new(Vector.Abs(a.v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes Sqrt(PortableLanes a) => new(Vector.SquareRoot(a.v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes Floor(PortableLanes a) => new(Vector.Floor(a.v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Sum(PortableLanes a) => Vector.Sum(a.v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes ToExponentField(PortableLanes a) => new((a.v.As<float, int>() << 23).As<int, float>());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PortableLanes FromExponentField(PortableLanes a) =>
        new(Vector.ConvertToSingle(a.v.As<float, int>() >>> 23));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(Span<float> destination) => v.CopyTo(destination);
}
