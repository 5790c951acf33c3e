using System.Diagnostics;
using System.Globalization;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Registration;

public sealed class RegisterStepTests(RegisterStepTests.Pair pair) : IClassFixture<RegisterStepTests.Pair>, IDisposable
{
    private readonly Bench bench = new();

    private string Warp => pair.Results.Find("*_from-dwi_to-ref_mode-image_xfm.nii.gz");

    private string InverseWarp => pair.Results.Find("*_from-ref_to-dwi_mode-image_xfm.nii.gz");

    [Fact]
    public void The_saved_warp_is_the_true_one_and_the_table_describes_it()
    {
        Dictionary<string, string> row = pair.Results.Table.Single();
        double Number(string column) => double.Parse(row[column], CultureInfo.InvariantCulture);

        Assert.InRange(Heads.Error(Warp, 1), 0, 1.3);
        Assert.Equal("ok", row["registration"]);
        Assert.InRange(Number("registration_similarity"), 0.9, 1);
        Assert.InRange(Number("jacobian_min"), 0.3, 0.85);
        Assert.InRange(Number("jacobian_max"), 0.85, 2);
        Assert.Equal("", pair.Results.Warnings);
    }

    [Fact]
    public void Transform_gives_the_same_tensors_from_the_saved_warp()
    {
        Results again = bench.Run(pair.Scan, $"transform reference={pair.Reference} warp={Warp} space=ref", "save");

        const string Tensors = "*_space-ref_model-tensor_param-diffusivity_dwimap.nii.gz";
        Volume expected = pair.Results.Read(Tensors);
        Volume actual = again.Read(Tensors);
        Assert.All(Enumerable.Range(0, actual.Shape.Depth), z =>
            Assert.Equal(expected[z].All.ToArray(), actual[z].All.ToArray(), (a, b) => Math.Abs(a - b) < 1e-7)
        );
    }

    [Fact]
    public void The_inverse_warp_brings_an_atlas_back_for_regions_on_the_scans_grid()
    {
        static double Label(Vec3 p) =>
            p.Length > 50 ? 0 : 70_000 + (p.X > 0 ? 1 : 0) + (p.Y > 0 ? 2 : 0) + (p.Z > 0 ? 4 : 0);
        string atlas = Heads.WriteImage(bench, "atlas", Label);

        Results moved = bench.Run(pair.Scan, $"transform labels={atlas} warp={InverseWarp}");

        Volume labels = moved.Read("*_dseg.nii.gz");
        var individual = new Individual(1);
        bool[] right =
        [
            .. from v in TestScans.Voxels(labels.Shape)
            let expected = Label(individual.ToAnatomy(Heads.Grid.ToWorld * new Vec3(v.X, v.Y, v.Z)))
            where expected > 0
            select labels[v.X, v.Y, v.Z] == expected,
        ];
        Assert.InRange(right.Average(hit => hit ? 1 : 0), 0.88, 1);
        Assert.Equal(
            1 + 8,
            File.ReadAllLines(
                bench.Run(pair.Scan, $"regions labels={moved.Find("*_dseg.nii.gz")}").Find("regions.tsv")
            ).Length
        );
    }

    [SkippableFact]
    public void Itk_applies_the_warp_and_gets_our_positions()
    {
        // Trilinear interpolation is exact on a ramp, so each voxel of the result tells where it came from.
        var slope = new Vec3(0.6, -0.48, 0.64);
        string ramp = Heads.WriteImage(bench, "ramp", slope.Dot);
        string moved = bench.Folder["moved.nii.gz"];
        var start = new ProcessStartInfo(
            Surroundings.Require("plastimatch"),
            ["warp", "--input", ramp, "--xf", Warp, "--output-img", moved]
        )
        {
            RedirectStandardOutput = true,
        };

        using Process process = Process.Start(start)!;
        process.StandardOutput.ReadToEnd();
        process.WaitForExit();

        Volume theirs = Image.Open(bench.Storage, moved).ReadAll();
        Volume lps = Image.Open(bench.Storage, Warp).ReadAll();
        IEnumerable<double> errors =
            from v in TestScans.Voxels(theirs.Shape)
            let point = Heads.Grid.ToWorld * new Vec3(v.X, v.Y, v.Z)
            where point.Length < 55
            select Math.Abs(theirs[v.X, v.Y, v.Z] - slope.Dot(point + Heads.Displacement(lps, v.X, v.Y, v.Z)));
        Assert.InRange(errors.Max(), 0, 1e-3);
    }

    [Fact]
    public void Labels_that_miss_the_scan_are_warned_of_and_probabilities_are_refused()
    {
        string away = bench.Folder.Write("away.txt", "1 0 0 500\n0 1 0 0\n0 0 1 0");
        string ones = Heads.WriteImage(bench, "ones", _ => 1);
        string halves = Heads.WriteImage(bench, "halves", _ => 0.5);

        Assert.Contains(
            "No region of ones.nii.gz",
            bench.Run(pair.Scan, $"transform labels={ones} matrix={away}").Warnings,
            StringComparison.Ordinal
        );
        Assert.Contains("whole numbers", ErrorOf($"transform labels={halves}"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("mask", "it is a mask")]
    [InlineData("empty", "no positive value")]
    [InlineData("t1", "FA ranges from 0 to 1")]
    [InlineData("scaled-t1", "most of it is bright")]
    [InlineData("unmasked", "positive nearly everywhere")]
    [InlineData("raw", "--step save")]
    public void An_unsuitable_reference_is_refused(string kind, string words)
    {
        string reference =
            kind == "raw" ? TestScans.WriteDwi(bench.Folder["raw"]) : Heads.WriteImage(bench, kind, point =>
                {
                    double t1 = point.Length < 60 ? 1 - point.Length / 150 : 0;
                    return kind switch
                    {
                        "mask" => Math.Sign(t1),
                        "t1" => 800 * t1,
                        "scaled-t1" => t1,
                        "unmasked" => 0.1 + 0.5 * t1,
                        _ => 0,
                    };
                });

        string error = ErrorOf($"register to={reference}");

        Assert.Contains(words, error, StringComparison.Ordinal);
        Assert.Contains(Path.GetFileName(reference), error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("register", "to= is missing")]
    [InlineData("register to=cohort then={subject}.nii", "Name one file")]
    [InlineData("register to=cohort space=dwi", "another space=")]
    [InlineData("transform labels=a.nii reference=b.nii", "Leave out reference=")]
    public void Parameters_that_do_not_go_together_are_refused(string step, string words) =>
        Assert.Contains(
            words,
            Assert.Throws<InputException>(() => bench.Request("scan", step)).Message,
            StringComparison.Ordinal
        );

    public void Dispose() => bench.Dispose();

    private string ErrorOf(string step) => bench.Run(bench.Request(pair.Scan, step)).Outcomes.Single().Error!;

    /// <summary>One head registered to the anatomy.</summary>
    public sealed class Pair : IDisposable
    {
        private readonly Bench bench = new();

        public Pair()
        {
            Reference = Heads.Write(bench, 0);
            Scan = Heads.Write(bench, 1);
            Results = bench.Run(Scan, $"register to={Reference} space=ref", "save");
        }

        public string Reference { get; }

        public string Scan { get; }

        internal Results Results { get; }

        public void Dispose() => bench.Dispose();
    }
}
