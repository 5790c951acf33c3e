using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Distortion;

/// <summary>A BIDS dataset of one distorted phantom, whose field peaks at a shift of 2.5 voxels, and its field maps.</summary>
internal sealed class DistortedStudy(Bench bench, double degrees = 0)
{
    public const string Folder = "distorted";
    public const string Intended = "\"IntendedFor\": \"dwi/sub-01_dwi.nii.gz\"";

    private const double PeakHertz = 50;

    private readonly PhantomFiles files = new(bench.Storage);

    public DiffusionPhantom Phantom { get; } =
        new(new Shape(39, 48, 35))
        {
            Volumes = 16,
            Noise = 0.01,
            Artefacts = new(degrees, 0, 0, false) { Distortion = PeakHertz },
        };

    /// <summary>Writes the scan and its reversed b = 0 image.</summary>
    public DistortedStudy WithReversedImage()
    {
        files.WriteCohort(bench.Folder[Folder], Phantom, subjects: 1);
        return this;
    }

    /// <summary>Writes a scan of sub-01. The opposite polarity is simulated by negating the field.</summary>
    public string WriteRun(string name, string? direction = "j", string more = ", \"TotalReadoutTime\": 0.05")
    {
        DiffusionPhantom run =
            direction == "j-"
                ? Phantom with
                {
                    Seed = 1,
                    Artefacts = Phantom.Artefacts with { Distortion = -PeakHertz },
                }
                : Phantom;
        string path = files.WriteScan(PathOf(name), run);
        File.WriteAllText(
            PathOf($"{name}_dwi.json"),
            $"{{\"{(direction is null ? "Note" : "PhaseEncodingDirection")}\": \"{direction}\"{more}}}"
        );
        return path;
    }

    /// <summary>Writes an image of the head as a function of the true field, on another grid and in another position.</summary>
    /// <param name="value">Gives a voxel's value from its field in Hz and its magnitude.</param>
    public string WriteMap(string name, string sidecar, Func<double, double, double> value)
    {
        Grid grid = BrainAnatomy.GridOf(new(44, 50, 30));
        Volume image = Painter.Paint(grid, 1, (point, voxel) =>
        {
            Vec3 inHead = point - new Vec3(3, 0, 2);
            voxel[0] = (float)value(Phantom.Artefacts.FieldAt(inHead), 500 * BrainAnatomy.At(inHead).T1Signal);
        });
        string path = files.WriteImage(PathOf($"{name}.nii.gz"), grid, image);
        File.WriteAllText(PathOf($"{name}.json"), $"{{{sidecar}}}");
        return path;
    }

    /// <summary>The root mean square error of a field map within the brain, in voxels of shift.</summary>
    public double ShiftError(Volume hertz) =>
        Artefacts.ReadoutTime
        * Math.Sqrt(
            Brain()
                .Average(v =>
                    Math.Pow(
                        hertz[v.X, v.Y, v.Z]
                            - Phantom.Artefacts.FieldAt(Phantom.Grid.ToWorld * new Vec3(v.X, v.Y, v.Z)),
                        2
                    )
                )
        );

    /// <summary>The mean absolute error of a job's FA within the brain, against that of an undistorted scan.</summary>
    public double FaError(Results results)
    {
        Volume ours = results.Map("fa");
        Volume truth = bench
            .Run(
                files.WriteScan(
                    bench.Folder["undistorted"],
                    Phantom with
                    {
                        Artefacts = default,
                        Noise = 0,
                    },
                    withMask: true
                ),
                "maps names=fa"
            )
            .Map("fa");
        return Brain().Average(v => Math.Abs(ours[v.X, v.Y, v.Z] - truth[v.X, v.Y, v.Z]));
    }

    /// <summary>The path of a file of sub-01, given as dwi/sub-01_run-1 or the like.</summary>
    public string PathOf(string name) => bench.Folder[$"{Folder}/sub-01/{name}"];

    private IEnumerable<(int X, int Y, int Z)> Brain()
    {
        Volume truth = Phantom.Truth();
        return TestScans.Voxels(truth.Shape).Where(v => truth[v.X, v.Y, v.Z, 6] > 0);
    }
}
