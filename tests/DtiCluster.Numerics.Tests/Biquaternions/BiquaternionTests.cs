using System.Numerics;
using DtiCluster.Numerics.Biquaternions;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using static DtiCluster.Numerics.Tests.Reference.PlainField;

namespace DtiCluster.Numerics.Tests.Biquaternions;

public sealed class BiquaternionTests
{
    private static readonly Shape Shape = new(7, 6, 5);
    private static readonly LocalTiles Tiles = LocalTiles.Instance;

    /// <summary>
    /// The two named roots of −1, a quaternion unit, the complex unit, and cosh t · u + I sinh t · v with u ⊥ v.
    /// </summary>
    private static readonly Biquaternion[] Roots =
    [
        Biquaternion.ComplexAxis,
        Biquaternion.RealAxis,
        new(0, 0, 1, 0),
        new(Complex.ImaginaryOne, 0, 0, 0),
        new(0, 0.6 * Math.Cosh(0.7), 0.8 * Math.Cosh(0.7), new Complex(0, Math.Sinh(0.7))),
    ];

    public static TheoryData<int, TransformSide, bool> Transforms
    {
        get
        {
            var cases = new TheoryData<int, TransformSide, bool>();
            for (int i = 0; i < 4 * Roots.Length; i++)
                cases.Add(i / 4, (TransformSide)(i % 2), i % 4 >= 2);
            return cases;
        }
    }

    [Fact]
    public void The_units_obey_Hamiltons_rules()
    {
        Biquaternion one = new(1, 0, 0, 0);
        Biquaternion i = new(0, 1, 0, 0);
        Biquaternion j = new(0, 0, 1, 0);
        Biquaternion k = new(0, 0, 0, 1);

        Assert.All([i * i, j * j, k * k, i * j * k], square => Assert.Equal(-one, square));
        Assert.Equal([k, i, j, -k, -i, -j], [i * j, j * k, k * i, j * i, k * j, i * k]);
        Assert.All(Roots, root => Assert.True(root.IsRootOfMinusOne));
        Assert.All([one, i + j, double.NaN * i], other => Assert.False(other.IsRootOfMinusOne));
        Assert.Equal(Math.Sqrt(5), Biquaternion.ComplexAxis.Norm, 12);
    }

    [Theory]
    [MemberData(nameof(Transforms))]
    public void The_transform_matches_its_defining_sum_and_its_inverse_undoes_it(
        int root,
        TransformSide side,
        bool sliceBySlice
    )
    {
        var transform = new BiquaternionTransform(Roots[root], side, sliceBySlice);
        foreach (int channels in new[] { 6, 8 })
        {
            Biquaternion[] field = Numbers(Noise(Shape, channels, 1));

            Volume spectrum = transform.Apply(Tiles, Noise(Shape, channels, 1));

            AssertClose(Transform(field, Shape, Roots[root], side, sliceBySlice), Numbers(spectrum), 3e-6);
            AssertClose(field, Numbers(transform.Inverse.Apply(Tiles, spectrum)), 6e-6);
        }
    }

    [Fact]
    public void The_real_axis_preserves_energy_and_the_complex_one_triples_that_of_white_noise()
    {
        static double Energy(Volume volume) => Numbers(volume).Sum(q => q.Norm * q.Norm);
        static double Gain(Biquaternion axis) =>
            Energy(new BiquaternionTransform(axis).Apply(Tiles, Noise(new(24, 24, 24), 6, 1)))
            / Energy(Noise(new(24, 24, 24), 6, 1));

        Assert.Equal(1, Gain(Biquaternion.RealAxis), 1e-6);
        Assert.Equal(3, Gain(Biquaternion.ComplexAxis), 0.1);
    }

    [Theory]
    [InlineData(6)]
    [InlineData(8)]
    public void The_convolution_matches_its_defining_sum_in_that_order(int channels)
    {
        Biquaternion[] p = Numbers(Noise(Shape, channels, 1));
        Biquaternion[] q = Numbers(Noise(Shape, channels, 2));
        Volume same = Noise(Shape, channels, 1);

        AssertClose(
            Convolve(p, q, Shape),
            Numbers(Convolution.Of(Tiles, Noise(Shape, channels, 1), Noise(Shape, channels, 2))),
            1e-4
        );
        AssertClose(Convolve(p, p, Shape), Numbers(Convolution.Of(Tiles, same, same)), 1e-4);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.001, 1)]
    [InlineData(0.6, 126)]
    [InlineData(1, 210)]
    public void A_truncation_drops_the_weakest_coefficients_and_counts_their_energy(double fraction, int dropped)
    {
        Volume spectrum = Noise(Shape, 8, 3);
        Biquaternion[] before = Numbers(spectrum);
        Biquaternion[] weakest = [.. before.OrderBy(q => q.Norm).Take(dropped)];

        Truncation cut = EnergyCurve.Of(Tiles, spectrum, [fraction]).Single();
        Tiles.ForEach(Shape.Depth, z => cut.Apply(spectrum[z]));

        Assert.Equal(dropped, cut.Dropped);
        Assert.Equal(weakest.Sum(q => q.Norm * q.Norm), cut.EnergyLost, 1e-4);
        Assert.Equal(before.Select(q => weakest.Contains(q) ? default : q), Numbers(spectrum));
    }
}
