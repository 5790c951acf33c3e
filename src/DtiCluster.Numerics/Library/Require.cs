using System.Runtime.CompilerServices;

namespace DtiCluster.Numerics;

/// <summary>Argument validation for the library. NaN fails every check.</summary>
internal static class Require
{
    public static double Positive(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value is > 0 and < double.PositiveInfinity
            ? value
            : throw new ArgumentOutOfRangeException(name, value, "The value must be positive and finite.");

    public static double Within(
        double value,
        double min,
        double max,
        [CallerArgumentExpression(nameof(value))] string name = ""
    ) =>
        value >= min && value <= max
            ? value
            : throw new ArgumentOutOfRangeException(name, value, $"The value must be from {min} to {max}.");

    public static int Odd(int value, int min, int max, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Within(value, min, max, name) % 2 == 1
            ? value
            : throw new ArgumentOutOfRangeException(name, value, "The value must be odd.");

    public static T Defined<T>(T value, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : struct, Enum =>
        Enum.IsDefined(value)
            ? value
            : throw new ArgumentOutOfRangeException(name, value, $"The value is not a member of {typeof(T).Name}.");

    public static void Length(int length, long expected, string name)
    {
        if (length != expected)
            throw new ArgumentException($"The array has {length:N0} elements, but must have {expected:N0}.", name);
    }
}
