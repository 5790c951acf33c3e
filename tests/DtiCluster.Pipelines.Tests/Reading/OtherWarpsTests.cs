using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Reading;

public sealed class OtherWarpsTests : IDisposable
{
    private readonly Bench bench = new();

    public OtherWarpsTests() => TestScans.WriteTensors(bench.Folder["t.nii.gz"]);

    public void Dispose() => bench.Dispose();

    [SkippableTheory]
    [InlineData("deformation.mif")]
    [InlineData("deformation.nii")]
    [InlineData("displacement.mif")]
    public void Mrtrixs_warp_does_what_its_matrix_does(string warp)
    {
        // MRtrix3 maps from the result back to the input.
        bench.Folder.Write("back.txt", "0.8 0.6 0 -1\n-0.6 0.8 0 -2\n0 0 1 0\n0 0 0 1\n");
        bench.Folder.Write("forth.txt", "0.8 -0.6 0 -0.4\n0.6 0.8 0 2.2\n0 0 1 0\n0 0 0 1\n");
        Mrtrix.Run(
            "transformcompose",
            bench.Folder["back.txt"],
            bench.Folder["deformation.mif"],
            "-template",
            bench.Folder["t.nii.gz"]
        );
        Mrtrix.Run("mrconvert", bench.Folder["deformation.mif"], bench.Folder["deformation.nii"]);
        Mrtrix.Run(
            "warpconvert",
            bench.Folder["deformation.mif"],
            "deformation2displacement",
            bench.Folder["displacement.mif"]
        );

        Volume expected = bench
            .Run("t.nii.gz", "transform matrix=forth.txt reference=t.nii.gz", "save")
            .Map("diffusivity");
        Volume warped = bench.Run("t.nii.gz", $"transform warp={warp} reference=t.nii.gz", "save").Map("diffusivity");

        Assert.All(Enumerable.Range(0, 6), component =>
            Assert.Equal(expected[8, 9, 6, component], warped[8, 9, 6, component], 1e-7)
        );
        Assert.NotEqual(0, warped[8, 9, 6, 0]);
    }
}
