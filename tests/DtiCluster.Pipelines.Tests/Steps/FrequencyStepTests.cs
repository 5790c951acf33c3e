using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Steps;

/// <summary>
/// Checks that each parameter takes effect, on fields with known results. The kernels' own tests check the mathematics.
/// </summary>
public sealed class FrequencyStepTests : IDisposable
{
    // The wave has two periods along x, so its frequency is 0.1 cycles per mm.
    private const double Mean = 0.3;
    private const double Amplitude = 0.5;
    private static readonly Grid Grid = new(new(10, 7, 5), new(Matrix3.Diagonal(-2, 2, 2), default));

    private readonly Bench bench = new();

    [Theory]
    [InlineData("", 1, 0.5)]
    [InlineData("cutoff=0.05", 1, 0.0625)]
    [InlineData("cutoff=0.05 shape=butterworth", 1, 1 / 257.0)]
    [InlineData("cutoff=0.09 shape=ideal", 1, 0)]
    [InlineData("type=highpass cutoff=0.05", 0, 0.9375)]
    [InlineData("type=bandpass cutoff=0.05,0.1", 0, 0.4375)]
    [InlineData("type=allstop", 0, 0)]
    public void A_filter_scales_the_mean_and_a_wave_by_their_gains(string arguments, double ofMean, double ofWave)
    {
        Volume md = Run(Wave(), $"filter boundary=periodic {arguments}", "maps names=md").Succeeded().Map("md");

        Assert.All(TestScans.Voxels(md.Shape), v =>
            Assert.Equal(
                ofMean * Mean + ofWave * Amplitude * double.CosPi(0.4 * v.X),
                Math.Log(md[v.X, v.Y, v.Z] / 1e-3),
                1e-5
            )
        );
    }

    [Theory]
    [InlineData("left", 3)]
    [InlineData("right", 2)]
    public void The_spectrum_of_a_wave_is_three_peaks_around_the_middle(string side, int dims)
    {
        Volume spectrum = Run(Wave(), $"spectrum axis=real side={side} dims={dims}").Succeeded().Map("spectrum");

        double scale = Math.Sqrt(3.0 * (dims == 3 ? Grid.Shape.Voxels : Grid.Shape.SliceVoxels));
        Assert.All(TestScans.Voxels(Grid.Shape), v => Assert.Equal(
                v.Y != 3 || (dims == 3 && v.Z != 2)
                    ? 0
                    : v.X switch
                    {
                        5 => Mean,
                        3 or 7 => Amplitude / 2,
                        _ => 0,
                    },
                spectrum[v.X, v.Y, v.Z] / scale,
                1e-6
            ));
    }

    [Fact]
    public void Axis_and_side_each_change_the_spectrum()
    {
        string tensors = TestScans.WriteTensors(bench.Folder["scan.nii.gz"]);
        string[] choices =
        [
            "axis=real side=left",
            "axis=real side=right",
            "axis=complex side=left",
            "axis=complex side=right",
        ];

        Assert.Equal(
            4,
            choices
                .Select(choice => Math.Round(Run(tensors, $"spectrum {choice}").Map("spectrum")[10, 9, 7], 3))
                .Distinct()
                .Count()
        );
    }

    [Fact]
    public void Convolving_with_one_voxel_moves_the_field_by_its_index()
    {
        // The logarithm is the quaternion unit i, which changes no norm.
        string impulse = TestScans.WriteTensors(bench.Folder["impulse.nii.gz"], Grid, (x, y, z) =>
            (x, y, z) == (3, 1, 2) ? 1e-3 * Matrix3.Diagonal(Math.E, 1, 1) : null
        );

        Volume norm = Run(Wave(), $"convolve with={impulse}").Succeeded().Map("convolution");

        Assert.All(TestScans.Voxels(Grid.Shape), v =>
            Assert.Equal(Math.Sqrt(3) * Math.Abs(Logarithm(v.X - 3)), norm[v.X, v.Y, v.Z], 1e-5)
        );
    }

    [Theory]
    [InlineData(9, 2, "9×7×5 voxels")]
    [InlineData(10, 3, "differ in size or direction")]
    public void A_field_with_other_voxels_is_not_convolved(int width, double edge, string cause)
    {
        var grid = new Grid(new(width, 7, 5), new(Matrix3.Diagonal(-edge, 2, 2), default));
        string other = TestScans.WriteTensors(bench.Folder["other.nii.gz"], grid, (x, y, z) =>
            TestScans.Tensor(x, y, z)
        );

        Assert.Contains(
            cause,
            Assert.Single(Run(Wave(), $"convolve with={other}").Outcomes).Error,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("homomorphic", "homomorphic presmooth=2 window=3 cascade=true", "homomorphic presmooth=0")]
    [InlineData(
        "homomorphic cascade=false",
        "homomorphic cascade=false presmooth=0",
        "homomorphic cascade=false presmooth=2"
    )]
    [InlineData("filter", "filter type=lowpass cutoff=0.1 shape=gaussian boundary=pad", "filter boundary=periodic")]
    public void The_defaults_are_as_documented(string brief, string same, string other)
    {
        float[] Result(string step) => Run(Wave(), step, "maps names=md").Succeeded().Map("md")[2].All.ToArray();

        Assert.Equal(Result(same), Result(brief));
        Assert.NotEqual(Result(other), Result(brief));
    }

    [Theory]
    [InlineData("filter type=bandpass", "two cutoffs")]
    [InlineData("filter type=bandpass cutoff=0.2,0.1", "the lower first")]
    [InlineData("filter cutoff=0.1,0.2", "one cutoff")]
    [InlineData("filter cutoff=0", "not valid")]
    [InlineData("homomorphic window=4", "Use 3 or 5")]
    [InlineData("spectrum dims=1", "not valid")]
    public void Parameters_that_make_no_sense_are_refused_before_any_work(string step, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => bench.Request("none", step, "save")).Message,
            StringComparison.Ordinal
        );

    public void Dispose() => bench.Dispose();

    private static double Logarithm(int x) => Mean + Amplitude * double.CosPi(0.4 * x);

    private string Wave() =>
        TestScans.WriteTensors(bench.Folder["wave.nii.gz"], Grid, (x, _, _) =>
            1e-3 * Math.Exp(Logarithm(x)) * Matrix3.Identity
        );

    private Results Run(string input, params string[] steps) =>
        bench.Run(bench.Request(input, steps) with { TensorFormat = "fsl" });
}
