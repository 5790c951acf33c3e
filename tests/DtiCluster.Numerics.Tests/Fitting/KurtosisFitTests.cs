using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Fitting;

public sealed class KurtosisFitTests
{
    private const int Voxels = 43;

    private static readonly Simulation Scan = new(4, (1000, 30), (2000, 30));
    private static readonly Vec3[] Fibres =
    [
        .. Enumerable.Range(0, Voxels).Select(voxel => SampleTensors.Rotation(new Random(voxel)).X),
    ];

    [Theory]
    [InlineData(FitMethod.Ols)]
    [InlineData(FitMethod.Wls)]
    [InlineData(FitMethod.Iwls)]
    [InlineData(FitMethod.Robust)]
    public void Constrained_and_unconstrained_voxels_match_the_reference_implementation(FitMethod method)
    {
        Slice signal = Scan.Signal(Voxels, snr: 30, (voxel, b, g) =>
            (b == 0 && voxel % 3 == 0 ? 0.8 : 1) * Fibre(voxel, b, g)
        );
        Slice result = Scan.Fit(DiffusionModel.Kurtosis, signal, method);

        Assert.InRange(result[ModelFit.Constrained].ToArray().Sum(), Voxels / 5, Voxels / 2);
        for (int voxel = 0; voxel < Voxels; voxel++)
        {
            var expected = new PlainKurtosis(Scan.Table, Simulation.SamplesOf(signal, voxel), method);
            Assert.Equal(expected.Constrained ? 1 : 0, result[ModelFit.Constrained][voxel]);
            Assert.InRange(PlainTensor.Distance(expected.Tensor, 1000 * PlainTensor.Unpack(result, voxel)), 0, 1e-3);
            Assert.All(Enum.GetValues<KurtosisMeasure>(), measure =>
                Assert.Equal(expected.Map(measure), Map(result, measure)[voxel], 2e-3)
            );
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.9)]
    public void Isotropic_tissue_without_noise_has_its_kurtosis_in_every_map(double kurtosis)
    {
        Slice signal = Scan.Signal(1, double.PositiveInfinity, (_, b, _) => Decay(b, 0.8e-3, kurtosis));
        Slice result = Scan.Fit(DiffusionModel.Kurtosis, signal);

        Assert.Equal(0, result[ModelFit.Constrained][0]);
        Assert.All(Enum.GetValues<KurtosisMeasure>()[..^1], measure =>
            Assert.Equal(kurtosis, Map(result, measure)[0], 1e-4)
        );
        Assert.Equal(0, Map(result, KurtosisMeasure.Kfa)[0], 1e-3);
    }

    /// <summary>Gibbs ringing beside CSF lowers the b = 0 signal, which makes the unconstrained kurtosis negative.</summary>
    [Fact]
    public void Voxels_whose_b0_signal_is_too_low_are_not_black()
    {
        Slice signal = Scan.Signal(Voxels, snr: 100, (voxel, b, g) => (b == 0 ? 0.8 : 1) * Fibre(voxel, b, g));
        Slice result = Scan.Fit(DiffusionModel.Kurtosis, signal);

        Assert.All(result[ModelFit.Constrained].ToArray(), flag => Assert.Equal(1, flag));
        Assert.All(Map(result, KurtosisMeasure.Mk), mk => Assert.InRange(mk, 0.3, 2.5));
        Assert.All(Map(result, KurtosisMeasure.Rk), rk => Assert.InRange(rk, 0.3, 7));
    }

    [Fact]
    public void Pure_noise_gives_positive_tensors_and_bounded_maps()
    {
        Slice result = Scan.Fit(DiffusionModel.Kurtosis, Scan.Signal(1000, snr: 40, (_, _, _) => 0));

        Assert.All(Enumerable.Range(0, 1000), voxel =>
            Assert.True(PlainTensor.Eigen(PlainTensor.Unpack(result, voxel)).Values[2] > 0)
        );
        Assert.All(Map(result, KurtosisMeasure.Mk), mk => Assert.InRange(mk, 1e-3, 9.9));
    }

    private static float[] Map(Slice result, KurtosisMeasure measure) =>
        result[ModelFit.FirstMap + (int)measure].ToArray();

    private static double Decay(double b, double diffusivity, double kurtosis) =>
        Math.Exp(-b * diffusivity + Math.Pow(b * diffusivity, 2) * kurtosis / 6);

    /// <summary>Two equal compartments along one fibre, whose variance gives the kurtosis.</summary>
    private static double Fibre(int voxel, double b, Vec3 g)
    {
        double along = Math.Pow(g.Dot(Fibres[voxel]), 2);
        double inside = 1e-3 * along;
        double outside = 0.85e-3 + 1.4e-3 * along;
        return Decay(b, (inside + outside) / 2, 3 * Math.Pow((inside - outside) / (inside + outside), 2));
    }
}
