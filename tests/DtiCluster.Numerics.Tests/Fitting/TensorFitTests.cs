using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Fitting;

public sealed class TensorFitTests
{
    private static readonly (double B, Vec3 Direction)[] Table =
    [
        (0, default),
        (5, new(1, 0, 0)),
        .. Enumerable
            .Range(0, 30)
            .Select(i => (i % 3 == 0 ? 2000.0 : 1000, new Vec3(Math.Cos(2.4 * i), Math.Sin(2.4 * i), i / 15.0).Unit)),
    ];

    private static readonly Matrix3[] Truth = SampleTensors.Tissue(7)[..203];

    [Theory]
    [InlineData(FitMethod.Ols)]
    [InlineData(FitMethod.Wls)]
    [InlineData(FitMethod.Iwls)]
    public void Noisy_signals_give_the_tensors_of_the_reference_implementation(FitMethod method)
    {
        Slice signal = Signals(noise: 30);
        Slice result = Fit(signal, method);
        Assert.Contains(signal.All.ToArray(), sample => sample < 0);
        for (int voxel = 0; voxel < Truth.Length; voxel++)
        {
            Vector<double> expected = PlainFit(
                [.. Enumerable.Range(0, Table.Length).Select(i => (double)signal[i][voxel])],
                method
            );
            Assert.All(Enumerable.Range(0, 6), k => Assert.Equal(expected[k], result[k][voxel], 1e-8));
            Assert.Equal(1, result[ModelFit.S0][voxel] / Math.Exp(expected[6]), 1e-4);
        }
    }

    [Fact]
    public void The_robust_fit_matches_the_reference_implementation()
    {
        Slice signal = Signals(noise: 10);
        foreach (ref float sample in signal[7])
            sample *= 0.3f;
        var result = new Slice(signal.Voxels, 1, ModelFit.FirstMap);

        new TensorFit(FitDesign.For(Table)!, FitMethod.Robust).Fit(signal, signal.Voxels, result);

        for (int voxel = 0; voxel < Truth.Length; voxel++)
        {
            double[] samples = [.. Enumerable.Range(0, Table.Length).Select(i => (double)signal[i][voxel])];
            Vector<double> expected = PlainFit(samples, FitMethod.Robust);
            Assert.All(Enumerable.Range(0, 6), k => Assert.Equal(expected[k], result[k][voxel], 1e-8));
        }
    }

    [Fact]
    public void Noise_free_signals_give_the_true_tensors_and_no_residual()
    {
        Slice result = Fit(Signals(noise: 0), FitMethod.Wls);
        Assert.All(Truth, (tensor, i) =>
            Assert.InRange(PlainTensor.Distance(tensor, PlainTensor.Unpack(result, i)), 0, 1e-8)
        );
        Assert.All(result[ModelFit.SquaredResidual].ToArray(), square => Assert.InRange(square, 0, 1e-4));
    }

    /// <summary>
    /// The signal resembles CSF at b = 1500. With few directions, reweighting gives the low samples almost no weight.
    /// </summary>
    [Fact]
    public void No_voxel_has_a_residual_far_beyond_its_signal()
    {
        const int Voxels = 4000;
        const float Unweighted = 1600;
        (double B, Vec3 Direction)[] table =
        [
            Table[0],
            .. Table[2..26].Where((_, i) => i % 2 == 0).Select(m => (1500.0, m.Direction)),
        ];
        var random = new Random(3);
        var signal = new Slice(Voxels, 1, table.Length);
        foreach (ref float sample in signal.All)
            sample = MathF.Floor(MathF.Pow(100, random.NextSingle())) - 1;
        signal[0].Fill(Unweighted);
        var result = new Slice(Voxels, 1, ModelFit.FirstMap);

        new TensorFit(FitDesign.For(table)!, FitMethod.Iwls).Fit(signal, Voxels, result);

        Assert.InRange(MathF.Sqrt(result[ModelFit.SquaredResidual].ToArray().Max()), 1, 2 * Unweighted);
    }

    [Fact]
    public void A_voxel_with_a_non_finite_sample_or_no_positive_one_is_excluded_without_affecting_others()
    {
        Slice signal = Signals(noise: 0);
        signal[3][0] = float.NaN;
        signal[4][1] = float.PositiveInfinity;
        for (int i = 0; i < Table.Length; i++)
            signal[i][2] = -i;
        Slice result = Fit(signal, FitMethod.Iwls);

        Assert.Equal([0, 0, 0, 1, 1], result[ModelFit.Valid][..5].ToArray());
        Assert.All(Enumerable.Range(0, 3), voxel => Assert.Equal(default, PlainTensor.Unpack(result, voxel)));
        Assert.InRange(PlainTensor.Distance(Truth[3], PlainTensor.Unpack(result, 3)), 0, 1e-8);
    }

    [Fact]
    public void Tables_that_cannot_determine_a_tensor_have_no_design()
    {
        Assert.Null(FitDesign.For(Table[..6]));
        Assert.Null(FitDesign.For([.. Table.Where(m => m.B == 1000)]));
        Assert.Null(FitDesign.For([.. Table.Select(m => (m.B, (m.Direction with { Z = 0 }).Unit))]));
        Assert.Null(FitDesign.For([.. Table.Select(m => (0.0, m.Direction))]));
    }

    private static Slice Signals(double noise)
    {
        var random = new Random(8);
        var signal = new Slice(Truth.Length, 1, Table.Length);
        for (int i = 0; i < Table.Length; i++)
        {
            (double b, Vec3 g) = Table[i];
            for (int voxel = 0; voxel < Truth.Length; voxel++)
                signal[i][voxel] = (float)(
                    1000 * Math.Exp(-b * g.Dot(Truth[voxel] * g)) + Normal.Sample(random, 0, noise)
                );
        }

        return signal;
    }

    private static Slice Fit(Slice signal, FitMethod method)
    {
        var result = new Slice(signal.Voxels, 1, ModelFit.FirstMap);
        new TensorFit(FitDesign.For(Table)!, method).Fit(signal, signal.Voxels, result);
        return result;
    }

    private static Vector<double> PlainFit(double[] samples, FitMethod method)
    {
        var x = Matrix<double>.Build.DenseOfRowArrays(
            Table.Select(m => PlainLogLinear.Quadratic(m.Direction).Select(t => -m.B * t).Append(1).ToArray())
        );
        return PlainLogLinear.Fit(x, samples, method).Beta;
    }
}
