using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>Seeded tensors in mm²/s. Their counts are not multiples of any vector width.</summary>
internal static class SampleTensors
{
    public static Matrix3 Rotation(Random random) =>
        Matrix3.Rotation(
            new(random.NextDouble() - 0.5, random.NextDouble() - 0.5, random.NextDouble() - 0.5),
            7 * random.NextDouble()
        );

    public static Matrix3 Rotated(Random random, Matrix3 tensor)
    {
        Matrix3 rotation = Rotation(random);
        return rotation * tensor * rotation.Transposed;
    }

    /// <summary>Tensors with eigenvalues from 0.00005 to 0.003.</summary>
    public static Matrix3[] Tissue(int seed)
    {
        var random = new Random(seed);
        double Value() => 5e-5 + 2.95e-3 * random.NextDouble();
        return [.. Enumerable.Range(0, 1001).Select(_ => Rotated(random, Matrix3.Diagonal(Value(), Value(), Value())))];
    }

    /// <summary>
    /// Tensors with equal, nearly equal, zero and negative eigenvalues, both axis-aligned and rotated.
    /// </summary>
    public static Matrix3[] Awkward(int seed)
    {
        var random = new Random(seed);
        double[] values = [0, 1e-3, 1.000001e-3, 2e-3, -1e-3, 1e-9, -1e-9];
        Matrix3[] diagonal = [.. from a in values from b in values from c in values select Matrix3.Diagonal(a, b, c)];
        return [.. diagonal, .. diagonal.Select(tensor => Rotated(random, tensor))];
    }
}
