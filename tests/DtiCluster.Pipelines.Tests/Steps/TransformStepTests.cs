using System.IO.Compression;
using System.Runtime.InteropServices;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Transforms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Steps;

public sealed class TransformStepTests : IDisposable
{
    private const string ItkHead = "#Insight Transform File V1.0\n#Transform 0\nTransform: ";
    private const string ItkAffine =
        ItkHead + "AffineTransform_double_3_3\nParameters: 0 -1 0 1 0 0 0 0 1 2 3 4\nFixedParameters: 1 0 0\n";
    private const string ItkAsWorld = "0 1 0 2\n-1 0 0 -3\n0 0 1 -4\n0 0 0 1";

    private static readonly Grid Reference = new(new(23, 21, 15), new(Matrix3.Diagonal(-2, 2.2, 3), new(19, -17, -19)));

    private readonly Bench bench = new();
    private readonly string scan;
    private readonly string reference;

    public TransformStepTests()
    {
        scan = TestScans.WriteDwi(bench.Folder["scan"]);
        reference = TestScans.WriteImage(bench.Folder["reference.nii.gz"], Reference, 1, (_, _, _, _) => 1);
    }

    [Fact]
    public void Without_parameters_nothing_moves()
    {
        Results results = bench.Run(scan, "save desc=before", "transform", "save desc=after");

        AssertClose(results.Read("*before*.nii.gz"), results.Read("*after*.nii.gz"));
        AssertClose(results.Read("*brain_mask.nii.gz"), results.Read("scan_desc-transformed_mask.nii.gz"));
    }

    [Fact]
    public void Each_scan_finds_its_own_matrix()
    {
        bench.Folder.Write("007-pre-sub-007_ses-pre.txt", ItkAffine);
        string manifest = bench.Folder.Write(
            "scans.csv",
            $"subject,session,image,mask\n007,pre,{scan},scan_desc-brain_mask.nii.gz"
        );

        Results results = bench.Run(
            manifest,
            $"transform reference={reference} matrix={{subject}}-{{session}}-{{source}}.txt matrix-format=itk",
            "save"
        );

        AssertClose(Moved($"matrix={bench.Folder.Write("world.txt", ItkAsWorld)}"), results.Map("diffusivity"));
    }

    [Theory]
    [InlineData(1007, -1)]
    [InlineData(1006, 1)]
    public void A_warp_that_is_affine_does_what_its_matrix_does(short intent, int signOfXAndY)
    {
        var matrix = new Affine(new(new(1, 0.2, 0), new(0, 0.9, 0), new(-0.3, 0, 1)), new(1.3, 2.1, -3.2));
        string warp = WriteWarp(intent, point =>
            Matrix3.Diagonal(signOfXAndY, signOfXAndY, 1) * (matrix.Inverse * point - point)
        );
        bench.Folder.Write("world.txt", "1 0 -.3 1.3\n.2 .9 0 2.1\n0 0 1 -3.2");

        AssertClose(Moved("matrix=world.txt reorient=full"), Moved($"warp={warp} reorient=full"));
    }

    [SkippableTheory]
    [InlineData("flirt", false)]
    [InlineData("flirt", true)]
    [InlineData("itk", false)]
    public void Mrtrix_reads_a_matrix_as_we_do(string format, bool swapped)
    {
        string text =
            format == "itk"
                ? ItkAffine.Replace("0 -1 0 1", "0.1 -1 0.3 1.2", StringComparison.Ordinal)
                : "1.1 0.2 0 3\n-0.1 0.9 0.3 -7\n0 -0.2 1 5\n0 0 0 1\n";
        string path = bench.Folder.Write("matrix.txt", text);
        string converted = bench.Folder["mrtrix.txt"];
        (string from, string to) = swapped ? (reference, scan) : (scan, reference);
        Mrtrix.Run(
            "transformconvert",
            format == "itk" ? [path, "itk_import", converted] : [path, from, to, "flirt_import", converted]
        );
        Grid input = Image.Open(LocalStorage.Instance, from).Grid;
        Grid output = Image.Open(LocalStorage.Instance, to).Grid;
        List<string> warnings = [];

        Affine ours = MatrixFile.Read(
            LocalStorage.Instance,
            path,
            Enum.Parse<MatrixFormat>(format, ignoreCase: true),
            input,
            output,
            warnings.Add
        );
        Affine back = MatrixFile.Read(
            LocalStorage.Instance,
            converted,
            MatrixFormat.World,
            input,
            output,
            warnings.Add
        );

        Assert.InRange(new Shape(100, 100, 100).Distance(back * ours, Affine.Identity), 0, 1e-3);
        Assert.Contains("comes from MRtrix3", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("1 0 0\n0 1 0\n0 0 1", "world", "four rows of four")]
    [InlineData("1 0 0 0\n0 1 0 0\n0 0 1 0\n5 0 0 1", "world", "transpose")]
    [InlineData("1 0 0 0\n1 0 0 0\n0 0 1 0", "flirt", "no usable inverse")]
    [InlineData("1 0 0 nan\n0 1 0 0\n0 0 1 0", "world", "not finite")]
    [InlineData("1 0 0 900\n0 1 0 0\n0 0 1 0", "world", "leaves no voxel")]
    [InlineData(ItkAffine, "world", "matrix-format=itk")]
    [InlineData(ItkAsWorld, "itk", "not an ITK transform")]
    [InlineData(ItkAffine + ItkAffine, "itk", "2 transforms")]
    [InlineData(ItkHead + "BSplineTransform_double_3_3\nParameters: 0\n", "itk", "BSpline")]
    public void A_matrix_that_cannot_be_right_fails_the_scan(string text, string format, string message) =>
        Assert.Contains(
            message,
            Error($"matrix={bench.Folder.Write("matrix.txt", text)} matrix-format={format}"),
            StringComparison.Ordinal
        );

    [Fact]
    public void A_warp_in_another_convention_or_with_gaps_fails_the_scan()
    {
        string fourDimensions = TestScans.WriteImage(bench.Folder["fnirt.nii.gz"], Reference, 3, (_, _, _, _) => 0);

        Assert.Contains("not an ITK displacement field", Error($"warp={fourDimensions}"), StringComparison.Ordinal);
        Assert.Contains("3 values per voxel", Error($"warp={reference}"), StringComparison.Ordinal);
        Assert.Contains(
            "not finite",
            Error($"warp={WriteWarp(1007, point => new(Math.Sqrt(point.X), 0, 0))}"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Questionable_uses_cause_warnings()
    {
        bench.Folder.Write("flirt.mat", ItkAsWorld);
        string Warnings(string parameters) => bench.Run(scan, $"transform {parameters}").Warnings;

        Assert.Contains("matrix-format=flirt", Warnings("matrix=flirt.mat"), StringComparison.Ordinal);
        Assert.Contains("does not cover", Warnings($"warp={WriteWarp(1007, _ => default)}"), StringComparison.Ordinal);
        Assert.Contains(
            "folds",
            Warnings($"reference={reference} warp={WriteWarp(1006, point => new(-2 * point.X, 0, 0))}"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_worker_group_gives_the_same_bytes_on_a_grid_of_another_depth()
    {
        string[] steps =
        [
            $"transform reference={reference} warp={WriteWarp(1007, point => new(Math.Sin(point.Z / 5), 1, 0))}",
            "save",
            "track count=20",
        ];

        bench
            .Run(scan, steps)
            .AssertSameBytes(bench.Run(bench.Request(scan, steps) with { TileSlices = 2 }, members: 3).Succeeded());
    }

    [Fact]
    public void Later_results_carry_the_space_in_their_names_and_the_references_code()
    {
        string reference = TestScans.WriteImage(
            bench.Folder["mni.nii.gz"],
            TestScans.Grid with
            {
                SpaceCode = 4,
            },
            1,
            (_, _, _, _) => 0
        );
        string input = TestScans.WriteTensors(bench.Folder["sub-01_space-ACPC_tensor.nii.gz"]);
        Results results = bench.Run(
            input,
            "fit as=raw",
            "save",
            $"transform reference={reference} space=MNI",
            "save",
            "template",
            "maps names=md from=raw"
        );

        int CodeOf(string name) => Image.Open(bench.Storage, results.Find($"{name}_dwimap.nii.gz")).Grid.SpaceCode;
        Assert.Equal(1, CodeOf("sub-01_space-ACPC_tensor_model-tensor_param-diffusivity"));
        Assert.Equal(1, CodeOf("sub-01_space-ACPC_tensor_model-tensor_param-md"));
        Assert.Equal(4, CodeOf("sub-01_tensor_space-MNI_model-tensor_param-diffusivity"));
        Assert.Equal(4, CodeOf("group_space-MNI_model-tensor_param-diffusivity"));
    }

    public void Dispose() => bench.Dispose();

    private static void AssertClose(Volume expected, Volume actual)
    {
        Assert.Equal(expected.Shape, actual.Shape);
        Assert.All(Enumerable.Range(0, expected.Shape.Depth), z =>
            Assert.Equal(expected[z].All.ToArray(), actual[z].All.ToArray(), (a, b) => Math.Abs(a - b) < 2e-8)
        );
    }

    private Volume Moved(string parameters) =>
        bench.Run(scan, $"transform reference={reference} {parameters}", "save").Map("diffusivity");

    private string? Error(string parameters) =>
        bench.Run(bench.Request(scan, $"transform {parameters}")).Outcomes[0].Error;

    /// <summary>
    /// Writes a 4D image on the reference's grid, and changes its header to five dimensions and the given intent.
    /// </summary>
    private string WriteWarp(short intent, Func<Vec3, Vec3> stored)
    {
        string packed = TestScans.WriteImage(bench.Folder["warp.nii.gz"], Reference, 3, (x, y, z, axis) =>
            stored(Reference.ToWorld * new Vec3(x, y, z))[axis]
        );
        using var plain = new MemoryStream();
        using (var gzip = new GZipStream(File.OpenRead(packed), CompressionMode.Decompress))
            gzip.CopyTo(plain);
        byte[] bytes = plain.ToArray();
        Span<short> header = MemoryMarshal.Cast<byte, short>(bytes.AsSpan());
        header[20] = 5;
        header[24] = 1;
        header[25] = 3;
        header[34] = intent;
        File.WriteAllBytes(bench.Folder["warp.nii"], bytes);
        return bench.Folder["warp.nii"];
    }
}
