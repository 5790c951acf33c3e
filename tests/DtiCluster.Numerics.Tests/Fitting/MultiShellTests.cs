using System.Numerics;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Fitting;

/// <summary>Tests of what the kurtosis and free-water fits have in common.</summary>
public sealed class MultiShellTests
{
    private const int Voxels = 101;

    private static readonly Simulation Scan = new(4, (1000, 30), (2000, 30));

    [Theory]
    [InlineData("Kurtosis")]
    [InlineData("FreeWater")]
    public void No_voxel_depends_on_the_others_in_its_vector(string model)
    {
        Slice signal = Scan.Signal(Voxels, snr: 15, (voxel, b, _) => Math.Exp(-b * 3e-5 * voxel));
        signal[3][5] = float.NaN;
        signal[4][6] = float.PositiveInfinity;
        Slice forwards = Scan.Fit(Enum.Parse<DiffusionModel>(model), signal);
        for (int i = 0; i < signal.Channels; i++)
            signal[i].Reverse();
        Slice backwards = Scan.Fit(Enum.Parse<DiffusionModel>(model), signal);

        Assert.Equal([1, 0, 0, 1], forwards[ModelFit.Valid][4..8].ToArray());
        Assert.All(forwards.All.ToArray(), value => Assert.True(float.IsFinite(value)));
        for (int channel = 0; channel < forwards.Channels; channel++)
            Assert.Equal(forwards[channel].ToArray(), backwards[channel].ToArray().Reverse());
    }

    [Theory]
    [InlineData("Kurtosis")]
    [InlineData("FreeWater")]
    public void Robust_weights_remove_most_of_the_error_of_corrupted_volumes(string name)
    {
        var model = Enum.Parse<DiffusionModel>(name);
        Slice signal = Scan.Signal(Voxels, snr: 100, (_, b, _) => 0.5 * (Math.Exp(-b * 4e-4) + Math.Exp(-b * 1.5e-3)));
        Slice clean = Scan.Fit(model, signal);
        foreach (int volume in (int[])[9, 20])
        {
            foreach (ref float sample in signal[volume])
                sample *= 0.4f;
        }

        double Error(FitMethod method)
        {
            Slice result = Scan.Fit(model, signal, method);
            return Enumerable
                .Range(0, Voxels)
                .Average(voxel =>
                    PlainTensor.Distance(PlainTensor.Unpack(clean, voxel), PlainTensor.Unpack(result, voxel))
                );
        }

        Assert.InRange(Error(FitMethod.Robust), 0, 0.25 * Error(FitMethod.Wls));
    }

    [Theory]
    [InlineData("Kurtosis", 2, 1000, 30, 1000, 30, "it has one diffusion-weighted shell (b = 1000), and needs two")]
    [InlineData("Kurtosis", 0, 1000, 30, 2000, 30, "it has no b = 0 volume")]
    [InlineData("Kurtosis", 2, 1000, 12, 2000, 12, "it has 12 distinct directions, and needs 15")]
    [InlineData("Kurtosis", 2, 1000, 60, 2000, 3, "two shells need at least six well-spread directions each")]
    [InlineData("Kurtosis", 1, 1000, 15, 2000, 15, null)]
    [InlineData("Kurtosis", 1, 500, 6, 3000, 60, null)]
    [InlineData("Kurtosis", 1, 1000, 30, 1250, 30, null)]
    [InlineData("FreeWater", 2, 1000, 30, 1100, 30, "its shells (b = 1000 to 1100) are too close together")]
    [InlineData("FreeWater", 2, 500, 3, 1000, 3, "it has 3 distinct directions, and needs 6")]
    [InlineData("FreeWater", 1, 500, 3, 1000, 12, null)]
    public void A_scheme_is_refused_with_what_it_lacks(
        string model,
        int unweighted,
        double low,
        int lowDirections,
        double high,
        int highDirections,
        string? expected
    )
    {
        var scan = new Simulation(unweighted, (low, lowDirections), (high, highDirections));
        string? deficiency = Scheme.Deficiency(Enum.Parse<DiffusionModel>(model), scan.Table, Shell.DefaultB0Threshold);
        if (expected is null)
            Assert.Null(deficiency);
        else
            Assert.EndsWith(expected, deficiency, StringComparison.Ordinal);
    }

    [Fact]
    public void The_library_recovers_the_kurtosis_of_a_phantom_without_noise()
    {
        var scan = new PhantomScan(new KurtosisSignal());
        KurtosisResult result = TensorImage.FitKurtosis(scan.Grid, scan.Signal, scan.BValues, scan.Directions);

        Assert.DoesNotContain(true, result.GetConstrained());
        Assert.InRange(scan.TrueMap(2).Max(), 1.5, 2);
        Assert.All([KurtosisMeasure.Mk, KurtosisMeasure.Ak, KurtosisMeasure.Rk], (measure, channel) =>
            Assert.Equal(scan.TrueMap(channel), result.Map(measure), (a, b) => Math.Abs(a - b) < 5e-3)
        );
    }

    [Fact]
    public void The_library_recovers_the_free_water_of_a_phantom_without_noise_within_its_mask()
    {
        var scan = new PhantomScan(new FreeWaterSignal());
        bool[] mask = [.. scan.TrueMap(0).Select(fraction => fraction is > 0 and < 0.7f)];
        FreeWaterResult result = TensorImage.FitFreeWater(scan.Grid, scan.Signal, scan.BValues, scan.Directions, mask);

        Assert.Equal(mask, result.Tensors.GetMask());
        Assert.DoesNotContain(true, result.GetConstrained());
        Assert.InRange(result.Tensors.Map(Measure.Fa).Max(), 0.75, 0.82);
        Assert.Equal(
            scan.TrueMap(0).Select((fraction, voxel) => mask[voxel] ? fraction : 0),
            result.Fraction(),
            (a, b) => Math.Abs(a - b) < 1e-4
        );
    }

    [Fact]
    public void The_library_refuses_one_shell()
    {
        var scan = new PhantomScan(new KurtosisSignal());
        double[] oneShell = [.. scan.BValues.Select(b => Math.Min(b, 1000))];
        ArgumentException error = Assert.Throws<ArgumentException>(() =>
            TensorImage.FitFreeWater(scan.Grid, scan.Signal, oneShell, scan.Directions)
        );
        Assert.Contains("one diffusion-weighted shell", error.Message, StringComparison.Ordinal);
    }

    /// <summary>A coarse phantom brain without noise, as the library's arrays.</summary>
    private sealed class PhantomScan
    {
        private readonly Volume maps;

        public PhantomScan(SignalModel model)
        {
            var phantom = new DiffusionPhantom(Grid.Shape)
            {
                Model = model,
                Shells = 2,
                Volumes = 64,
                Noise = 0,
            };
            Volume truth = phantom.Truth();
            (double B, Vec3 Direction)[] table = [.. Enumerable.Range(0, phantom.Volumes).Select(phantom.Weighting)];
            BValues = [.. table.Select(m => m.B)];
            Directions =
            [
                .. table.Select(m => new Vector3((float)m.Direction.X, (float)m.Direction.Y, (float)m.Direction.Z)),
            ];
            Signal = Grid.ToArray(phantom.Volumes, (z, slice) =>
            {
                for (int volume = 0; volume < phantom.Volumes; volume++)
                    phantom.Measure(truth, volume, z, slice.Part(volume, 1));
            });
            maps = model.Maps(truth);
        }

        public VoxelGrid Grid { get; } = new(16, 20, 12, Vector3.One);

        public double[] BValues { get; }

        public Vector3[] Directions { get; }

        public float[] Signal { get; }

        public float[] TrueMap(int channel) => Grid.ToArray(1, (z, slice) => maps[z][channel].CopyTo(slice[0]));
    }
}
