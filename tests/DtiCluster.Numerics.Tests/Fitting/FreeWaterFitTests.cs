using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Fitting;

public sealed class FreeWaterFitTests
{
    private const int Voxels = 67;

    private static readonly Simulation Scan = new(6, (500, 32), (1500, 32));

    // The radial diffusivity ranges from almost 0, where noise makes it negative, to that of grey matter.
    private static readonly Matrix3[] Tensors =
    [
        .. from voxel in Enumerable.Range(0, Voxels)
        let radial = 0.02e-3 + 0.19e-3 * (voxel % 5)
        select SampleTensors.Rotated(new Random(voxel), Matrix3.Diagonal(2.4e-3 - 2 * radial, radial, radial)),
    ];

    [Theory]
    [InlineData(FitMethod.Wls)]
    [InlineData(FitMethod.Robust)]
    public void Regularised_and_unregularised_voxels_match_the_reference_implementation(FitMethod method)
    {
        Slice signal = Scan.Signal(Voxels, snr: 40, Mixture);
        Slice result = Scan.Fit(DiffusionModel.FreeWater, signal, method);

        Assert.InRange(result[ModelFit.Constrained].ToArray().Sum(), Voxels / 5, Voxels / 2);
        for (int voxel = 0; voxel < Voxels; voxel++)
        {
            var expected = new PlainFreeWater(Scan.Table, Simulation.SamplesOf(signal, voxel), method);
            Assert.Equal(expected.Constrained ? 1 : 0, result[ModelFit.Constrained][voxel]);
            Assert.Equal(expected.Fraction, result[ModelFit.FirstMap][voxel], 5e-4);
            Assert.InRange(PlainTensor.Distance(expected.Tensor, 1000 * PlainTensor.Unpack(result, voxel)), 0, 3e-3);
        }
    }

    [Fact]
    public void Noise_free_signals_give_the_true_fractions_and_tensors()
    {
        Slice result = Scan.Fit(DiffusionModel.FreeWater, Scan.Signal(Voxels, double.PositiveInfinity, Mixture));
        for (int voxel = 0; voxel < Voxels; voxel++)
        {
            Assert.Equal(Fraction(voxel), result[ModelFit.FirstMap][voxel], 1e-4);
            Assert.Equal(Simulation.S0, result[ModelFit.S0][voxel], 0.1);
            Assert.InRange(PlainTensor.Distance(Tensors[voxel], PlainTensor.Unpack(result, voxel)), 0, 1e-6);
        }
    }

    [Theory]
    [InlineData(500, 1500, 20)]
    [InlineData(500, 1500, 80)]
    [InlineData(1000, 2000, 40)]
    [InlineData(1000, 2000, double.PositiveInfinity)]
    public void Csf_is_nearly_all_water_and_has_no_anisotropic_tissue(double low, double high, double snr)
    {
        var scan = new Simulation(6, (low, 32), (high, 32));
        Slice result = scan.Fit(DiffusionModel.FreeWater, scan.Signal(500, snr, (_, b, _) => Math.Exp(-b * 3e-3)));

        Assert.All(result[ModelFit.FirstMap].ToArray(), fraction => Assert.InRange(fraction, 0.85, 1));
        Assert.All(Enumerable.Range(0, 500), voxel =>
            Assert.InRange(PlainTensor.MapOf(Measure.Fa, PlainTensor.Unpack(result, voxel), false), 0, 0.2)
        );
    }

    /// <summary>At the edge of a mask, the tissue fills from none to a tenth of a voxel.</summary>
    [Fact]
    public void Voxels_with_almost_no_signal_have_plausible_tensors_and_fractions()
    {
        Slice signal = Scan.Signal(1000, snr: 20, (voxel, b, g) => voxel * 1e-4 * Mixture(voxel % Voxels, b, g));
        Slice result = Scan.Fit(DiffusionModel.FreeWater, signal);

        Assert.All(result[ModelFit.FirstMap].ToArray(), fraction => Assert.InRange(fraction, 0, 1));
        Assert.All(Enumerable.Range(0, 1000), voxel =>
            Assert.All(PlainTensor.Eigen(PlainTensor.Unpack(result, voxel)).Values, value =>
                Assert.InRange(value, 0, 3.001e-3)
            )
        );
    }

    private static double Fraction(int voxel) => Math.Max(voxel - 6, 0) * 0.0145;

    private static double Mixture(int voxel, double b, Vec3 g) =>
        double.Lerp(Math.Exp(-b * g.Dot(Tensors[voxel] * g)), Math.Exp(-b * 3e-3), Fraction(voxel));
}
