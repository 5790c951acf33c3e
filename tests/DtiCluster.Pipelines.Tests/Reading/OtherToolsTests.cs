using System.Diagnostics;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Reading;

/// <summary>
/// Round trips through MRtrix3, DIPY and Teem, on an oblique scan with either sign of the determinant.
/// </summary>
public sealed class OtherToolsTests : IDisposable
{
    private const string Scan = "x_dwi.nii.gz";
    private const string Mask = "x_desc-brain_mask.nii.gz";

    // Debian installs DIPY for its own interpreter, which need not be the first on the path.
    private const string Python = "/usr/bin/python3";

    private readonly Bench bench = new();
    private Grid grid = TestScans.Grid;

    public void Dispose() => bench.Dispose();

    [SkippableTheory]
    [InlineData(1), InlineData(-1)]
    public void MRtrix3(int handedness)
    {
        WriteScan(handedness);
        Call("tensor2metric", Ours("mrtrix"), "-vector", "v.nii", "-modulate", "none", "-mask", Mask);
        AssertPrincipalDirections("v.nii", Matrix3.Identity);

        Call("mrconvert", Scan, "-fslgrad", "x_dwi.bvec", "x_dwi.bval", "y.mif");
        AssertRead("y.mif");
        Call("dwi2tensor", "y.mif", "t.nii", "-mask", Mask);
        AssertRead("t.nii");
    }

    [SkippableTheory]
    [InlineData(1), InlineData(-1)]
    public void Dipy(int handedness)
    {
        Surroundings.Require("dipy_fit_dti");
        WriteScan(handedness);
        string script = """
            import sys
            from dipy.io.image import load_nifti, save_nifti
            from dipy.reconst.dti import decompose_tensor, from_lower_triangular
            from dipy.workflows.reconst import ReconstDtiFlow
            ours, affine = load_nifti(sys.argv[1])
            save_nifti("v.nii", decompose_tensor(from_lower_triangular(ours[:, :, :, 0]))[1][..., 0], affine)
            for name, symmetric in (("five.nii", True), ("four.nii", False)):
                ReconstDtiFlow().run(*sys.argv[2:], save_metrics=["tensor"], out_tensor=name, nifti_tensor=symmetric)
            """;
        Call(Python, "-c", script, Ours("dipy"), Scan, "x_dwi.bval", "x_dwi.bvec", Mask);
        AssertPrincipalDirections("v.nii", grid.BvecFrame);
        AssertRead("five.nii", handedness > 0 ? "dipy" : null);
        AssertRead("four.nii");
    }

    [SkippableTheory]
    [InlineData(1), InlineData(-1)]
    public void Teem(int handedness)
    {
        WriteScan(handedness);
        Call("teem-tend", "evec", "-c", "0", "-i", Ours("nrrd"), "-o", "v.nrrd");
        AssertPrincipalDirections("v.nrrd", Matrix3.Diagonal(-1, -1, 1));

        // Teem fits in the measurement frame, and unmf then rotates the tensors out of it.
        WriteSlicerScan("y.nhdr", Matrix3.Rotation(new(3, 1, 2), 1));
        Call("teem-unu", "permute", "-p", "3", "0", "1", "2", "-i", "y.nhdr", "-o", "y.nrrd");
        Call("teem-tend", "estim", "-B", "kvp", "-knownB0", "false", "-t", "10", "-i", "y.nrrd", "-o", "t.nrrd");
        Call("teem-tend", "unmf", "-i", "t.nrrd", "-o", "rotated.nrrd");
        Assert.All(["y.nrrd", "t.nrrd", "rotated.nrrd"], file => AssertRead(file));
    }

    /// <summary>FSL's frame is the same for both signs, so the mirrored scan keeps its bvec file.</summary>
    private void WriteScan(int handedness)
    {
        Volume signal = Open(TestScans.WriteDwi(bench.Folder["x"])).ReadAll();
        grid = grid with { ToWorld = grid.ToWorld * new Affine(Matrix3.Diagonal(handedness, 1, 1), default) };
        TestScans.WriteImage(bench.Folder[Scan], grid, signal.Channels, (x, y, z, volume) => signal[x, y, z, volume]);
        TestScans.WriteImage(bench.Folder[Mask], grid, 1, (x, y, z, _) => TestScans.Inside(x, y, z) ? 1 : 0);
    }

    /// <summary>A detached header for the voxels of the NIfTI file.</summary>
    private void WriteSlicerScan(string name, Matrix3 frame)
    {
        static string Vectors(params Vec3[] vectors) => string.Join(' ', vectors.Select(v => $"({v.X},{v.Y},{v.Z})"));
        ((int width, int height, int depth), (Matrix3 steps, Vec3 origin)) = grid;
        File.WriteAllLines(
            bench.Folder[name],
            [
                "NRRD0005",
                "type: float",
                "dimension: 4",
                "space: right-anterior-superior",
                "kinds: space space space list",
                $"sizes: {width} {height} {depth} {TestScans.Gradients.Length}",
                $"space directions: {Vectors(steps.X, steps.Y, steps.Z)} none",
                $"space origin: {Vectors(origin)}",
                $"measurement frame: {Vectors(frame.X, frame.Y, frame.Z)}",
                "endian: little",
                "encoding: gzip",
                "byte skip: 352",
                $"data file: {Scan}",
                "modality:=DWMRI",
                "DWMRI_b-value:=1000",
                .. TestScans
                    .Gradients.Select(m => frame.Transposed * m.Direction)
                    .Select((g, i) => $"DWMRI_gradient_{i:D4}:={g.X} {g.Y} {g.Z}"),
            ]
        );
    }

    private Image Open(string name) => Image.Open(LocalStorage.Instance, bench.Folder[name]);

    private string Ours(string format) => bench.Run(Scan, $"save format={format}").Find("*diffusivity_dwimap.n*");

    private void AssertRead(string name, string? flag = null)
    {
        Results results = bench
            .Run(bench.Request(name, "save") with { TensorFormat = flag, Mask = bench.Folder[Mask] })
            .Succeeded();
        TensorAssert.AreTrue(results.Map("diffusivity"), grid.BvecFrame, 1e-7);
    }

    /// <summary>
    /// Each vector must be an eigenvector of the true tensor, and the one with the largest eigenvalue.
    /// </summary>
    private void AssertPrincipalDirections(string name, Matrix3 toWorld)
    {
        Image image = Open(name);
        Assert.InRange(grid.Shape.Distance(grid.ToWorld, image.Grid.ToWorld), 0, 1e-3);
        Volume vectors = image.ReadAll();
        foreach ((int x, int y, int z) in TestScans.Voxels(grid.Shape).Where(at => TestScans.Inside(at.X, at.Y, at.Z)))
        {
            Vec3 v = toWorld * new Vec3(vectors[x, y, z, 0], vectors[x, y, z, 1], vectors[x, y, z, 2]);
            Vec3 stretched = TestScans.Tensor(x, y, z) * v;
            Assert.InRange(stretched.Unit.Cross(v).Length, 0, 1e-3);
            Assert.InRange(stretched.Length, 1.1e-3, 1);
        }
    }

    private void Call(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(Surroundings.Require(program), arguments)
        {
            WorkingDirectory = bench.Folder.Root,
            RedirectStandardError = true,
        };
        using Process process = Process.Start(start)!;
        string errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, errors);
    }
}
