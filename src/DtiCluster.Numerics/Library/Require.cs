using System.Runtime.CompilerServices;

namespace DtiCluster.Numerics;

/// <summary>The library's checks of its arguments. NaN passes none of them.</summary>
internal static class Require
{
    public static double Positive(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value is > 0 and < double.PositiveInfinity
            ? value
            : throw new ArgumentOutOfRangeException(name, value, "It must be positive and finite.");

    public static double Within(
        double value,
        double least,
        double most,
        [CallerArgumentExpression(nameof(value))] string name = ""
    ) =>
        value >= least && value <= most
            ? value
            : throw new ArgumentOutOfRangeException(name, value, $"It must be from {least} to {most}.");

    public static int Odd(int value, int least, int most, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Within(value, least, most, name) % 2 == 1
            ? value
            : throw new ArgumentOutOfRangeException(name, value, "It must be odd.");

    public static T Defined<T>(T value, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : struct, Enum =>
        Enum.IsDefined(value)
            ? value
            : throw new ArgumentOutOfRangeException(name, value, $"It is no {typeof(T).Name}.");

    public static void Length(int length, long expected, string name)
    {
        if (length != expected)
            throw new ArgumentException($"It has {length:N0} elements, and must have {expected:N0}.", name);
    }
}
