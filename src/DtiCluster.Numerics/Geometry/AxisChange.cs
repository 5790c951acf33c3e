namespace DtiCluster.Numerics.Geometry;

/// <summary>
/// One of the 24 ways to flip and swap the axes of a direction. Since g and −g weight an image alike, flipping two axes
/// is the same as flipping the third.
/// </summary>
/// <param name="Order">For each new axis, the old axis that it is taken from.</param>
/// <param name="Flipped">The new axis that is negated, if any.</param>
internal sealed record AxisChange(int[] Order, int? Flipped)
{
    public static IReadOnlyList<int[]> Orders { get; } =
    [
        [0, 1, 2],
        [1, 0, 2],
        [2, 1, 0],
        [0, 2, 1],
        [1, 2, 0],
        [2, 0, 1],
    ];

    /// <summary>All 24 changes, starting with the identity.</summary>
    public static IReadOnlyList<AxisChange> All { get; } =
    [.. from order in Orders from flipped in new int?[] { null, 0, 1, 2 } select new AxisChange(order, flipped)];

    public Matrix3 Matrix => new Matrix3(Row(0), Row(1), Row(2)).Transposed;

    /// <summary>Describes the change as an instruction, such as "flip x" or "swap x and y, then flip z".</summary>
    public override string ToString()
    {
        string moved = string.Concat(
            Enumerable.Range(0, 3).Where(axis => Order[axis] != axis).Select(axis => "xyz"[Order[axis]])
        );
        string? reorder = moved switch
        {
            [var second, var first] => $"swap {first} and {second}",
            [var x, var y, var z] => $"reorder to {x} {y} {z}",
            _ => null,
        };
        return string.Join(
            ", then ",
            new[] { reorder, Flipped is { } flipped ? $"flip {"xyz"[flipped]}" : null }.OfType<string>()
        );
    }

    private Vec3 Row(int axis) => (axis == Flipped ? -1 : 1) * Matrix3.Identity.Column(Order[axis]);
}
