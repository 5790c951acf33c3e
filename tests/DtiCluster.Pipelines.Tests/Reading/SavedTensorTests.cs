using DtiCluster.Formats.Images;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Reading;

public sealed class SavedTensorTests : IDisposable
{
    private readonly Bench bench = new();

    public SavedTensorTests() => TestScans.WriteTensors(bench.Folder["t.nii.gz"]);

    public void Dispose() => bench.Dispose();

    [Theory]
    [
        InlineData("fsl"),
        InlineData("mrtrix"),
        InlineData("ants"),
        InlineData("dipy"),
        InlineData("dtitk"),
        InlineData("nrrd")
    ]
    public void What_is_saved_comes_back_by_its_sidecar_and_by_the_flag(string format)
    {
        Results first = bench.Run("t.nii.gz", $"save format={format}");
        first.AssertSameBytes(
            bench.Run(bench.Request("t.nii.gz", $"save format={format}") with { TileSlices = 2 }, members: 3)
        );
        string saved = first.Find("*diffusivity_dwimap.n*");
        Assert.InRange(
            TestScans.Grid.Shape.Distance(
                TestScans.Grid.ToWorld,
                Image.Open(LocalStorage.Instance, saved).Grid.ToWorld
            ),
            0,
            1e-4
        );

        Results bySidecar = bench.Run(saved, "save");
        File.Delete(first.Find("*diffusivity_dwimap.json"));
        Results byFlag = bench.Run(bench.Request(saved, "save") with { TensorFormat = format }).Succeeded();
        Assert.All([bySidecar, byFlag], again =>
        {
            TensorAssert.AreTrue(again.Map("diffusivity"), TestScans.Grid.BvecFrame);
            Assert.Equal((first.Table[0]["voxels"], ""), (again.Table[0]["voxels"], again.Warnings));
        });
    }

    [Fact]
    public void What_was_inferred_is_printed_and_kept()
    {
        Results results = bench.Run("t.nii.gz", "save");
        Assert.Matches("fsl tensors .inferred from the data.*mm²/s", results.Warnings);
        Assert.Equal(results.Warnings, (string)results.Sidecar("diffusivity")["SourceInterpretation"]!);
    }

    [Fact]
    public void Structure_tensors_come_back_as_such_with_their_own_unit()
    {
        TestScans.WriteImage(bench.Folder["t1.nii.gz"], TestScans.Grid, 1, (x, y, z, _) =>
            500 + 90 * Math.Sin(x) * Math.Cos(y + 0.7 * z)
        );
        TestScans.WriteMask(bench.Folder["t1_desc-brain_mask.nii.gz"]);
        Results first = bench.Run("t1.nii.gz", "structure-tensor", "save format=dtitk", "edges");
        Results again = bench.Run(first.Find("*diffusivity_dwimap.nii.gz"), "save");
        Assert.Equal(
            (double)first.Sidecar("diffusivity")["TensorUnit"]!,
            (double)again.Sidecar("diffusivity")["TensorUnit"]!
        );
        Assert.Contains("t1_model-structure_param-diffusivity_dwimap.nii.gz", again.Files);
    }

    [Fact]
    public void A_NRRD_tensor_counts_from_a_confidence_of_one_half()
    {
        NrrdTensorLayout layout = new();
        Slice slice = new(4, 1, 7);
        new[] { 0, 0.49f, 0.5f, 1 }.CopyTo(slice[0]);
        Array.ForEach([1, 4, 6], diagonal => slice[diagonal].Fill(1e-3f));
        using (FileStream file = File.Create(bench.Folder["t.nrrd"]))
            layout.Write(file, TestScans.Grid with { Shape = new(4, 1, 1) }, [layout.Encode(slice, 0)]);
        Assert.Equal([0, 0, 1, 1], bench.Run("t.nrrd", "fit").Read("*_mask.nii.gz")[0][0].ToArray());
    }

    [Fact]
    public void Two_formats_need_two_names() =>
        Assert.Contains(
            "desc=",
            Assert.Throws<InputException>(() => bench.Request("t.nii.gz", "save", "save format=nrrd")).Message,
            StringComparison.Ordinal
        );
}
