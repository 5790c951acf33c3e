using System.Numerics;
using DtiCluster.Numerics.Fourier;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using MathNet.Numerics.IntegralTransforms;

namespace DtiCluster.Numerics.Tests.Fourier;

public sealed class FftTests
{
    [Fact]
    public void Every_length_to_150_matches_MathNet_along_rows_and_columns()
    {
        for (int length = 1; length <= 150; length++)
        {
            AssertMatchesMathNet(new(length, 9, 1));
            AssertMatchesMathNet(new(9, length, 1));
        }
    }

    [Theory]
    [InlineData(32, 32, 15)]
    [InlineData(67, 19, 29)]
    [InlineData(145, 174, 2)]
    [InlineData(300, 3, 5)]
    [InlineData(1, 1, 1)]
    [InlineData(2, 1, 1021)]
    [InlineData(4093, 1, 1)]
    [InlineData(7 * 11 * 13, 2, 1)]
    [InlineData(131 * 137, 1, 1)]
    public void Volumes_large_primes_and_their_products_match_MathNet(int width, int height, int depth) =>
        AssertMatchesMathNet(new(width, height, depth));

    [Fact]
    public void Exchanging_the_parts_inverts_it()
    {
        var shape = new Shape(21, 131, 10);
        float[] re = Noise(shape, 1);
        float[] im = Noise(shape, 2);

        Fft.Forward(re, im, shape);
        Fft.Forward(im, re, shape, 1f / shape.Voxels);

        Assert.InRange(
            re.Zip(Noise(shape, 1)).Concat(im.Zip(Noise(shape, 2))).Max(pair => Math.Abs(pair.First - pair.Second)),
            0,
            2e-6
        );
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(7, 8)]
    [InlineData(128, 128)]
    [InlineData(145, 150)]
    [InlineData(217, 225)]
    public void A_fast_length_has_no_factor_above_five(int minimum, int fast) =>
        Assert.Equal(fast, LineTransform.FastLength(minimum));

    [Theory]
    [InlineData(-1)]
    [InlineData(57)]
    public void A_transposition_refuses_a_row_outside_its_matrix(int last)
    {
        int[] good = [0, 8, 16, 24, 32, 40, 48, 56];
        int[] bad = [.. good[..^1], last];

        Assert.ThrowsAny<SystemException>(() => Transposition.Copy(new float[64], bad, new float[64], good));
        Assert.ThrowsAny<SystemException>(() => Transposition.Copy(new float[64], good, new float[64], bad));
    }

    private static float[] Noise(Shape shape, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, (int)shape.Voxels).Select(_ => random.NextSingle() - 0.5f)];
    }

    private static void AssertMatchesMathNet(Shape shape)
    {
        float[] re = Noise(shape, 1);
        float[] im = Noise(shape, 2);
        Complex[] expected = [.. re.Zip(im, (a, b) => new Complex(a, b))];
        for (int axis = 0, step = 1; axis < 3; step *= shape[axis++])
        {
            for (int start = 0; shape[axis] > 1 && start < expected.Length; start++)
            {
                if (start / step % shape[axis] > 0)
                    continue;
                Complex[] line = [.. Enumerable.Range(0, shape[axis]).Select(i => expected[start + i * step])];
                MathNet.Numerics.IntegralTransforms.Fourier.Forward(line, FourierOptions.Default);
                for (int i = 0; i < line.Length; i++)
                    expected[start + i * step] = line[i];
            }
        }

        Fft.Forward(re, im, shape, (float)(1 / Math.Sqrt(shape.Voxels)));

        double worst = expected.Select((value, i) => (value - new Complex(re[i], im[i])).Magnitude).Max();
        Assert.True(worst < 1e-6, $"{shape}: off by {worst}");
    }
}
