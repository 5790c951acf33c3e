using System.Text;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Tests.Images;
using DtiCluster.Formats.Tests.Support;
using DtiCluster.Formats.Tests.Tensors;
using Xunit.Abstractions;

namespace DtiCluster.Formats.Tests;

/// <summary>
/// Passes each corrupted file through a job's whole input path, from discovery to reading its voxels.
/// </summary>
public sealed class MutationTests(ITestOutputHelper output) : Desk
{
    private static readonly NiftiFile Tensors = NiftiFile.Of(6) with
    {
        Values = ConventionTests.Values("xx xy xz yy yz zz", Pattern.Grid.BvecFrame),
    };
    private static readonly NiftiFile Plain = NiftiFile.Of(1) with
    {
        Type = "i2",
        Quaternion = new(0, 0.1, 0),
        Scaling = (2, 1),
    };

    [Fact]
    public void Nifti() =>
        Run(
            "x.nii",
            ReadImage,
            Tensors.Bytes,
            Plain.Bytes,
            (Plain with { Version = 2, BigEndian = true, Sform = null }).Bytes
        );

    [Fact]
    public void Nifti_inside_gzip() =>
        Run("x.nii.gz", ReadImage, Tensors.Bytes, (Plain with { Version = 2, ExtensionBytes = 32 }).Bytes);

    [Fact]
    public void Gzip_itself() =>
        Run("x.nii", ReadImage, Gzip(Tensors.Bytes), [.. Gzip(Plain.Header), .. Gzip(Plain.Data)]);

    [Fact]
    public void Mrtrix() =>
        Run(
            "x.mif",
            ReadImage,
            TextImages.Mif("-2,+3,-1,+0", Scheme.Volumes, [.. Scheme.MrtrixRows.Select(row => $"dw_scheme: {row}")]),
            TextImages.Mif(new byte[8], "dim: 5,4,3", "layout: -0,+1,+2", "datatype: Bit", "scaling: 0,1")
        );

    [Fact]
    public void Nrrd()
    {
        string[] table =
        [
            "DWMRI_b-value:=1000",
            "DWMRI_gradient_0000:=0 0 0",
            "DWMRI_NEX_0000:=2",
            "DWMRI_B-matrix_0002:=1 0 0 0 0 0",
        ];
        byte[] Weighted(string encoding) =>
            [
                .. TextImages.NrrdHeader(
                    3,
                    0,
                    more: [$"encoding: {encoding}", "line skip: 0", "byte skip: 0", .. table]
                ),
                .. NrrdTests.Encoded(encoding, NiftiFile.Of(3).Data, Pattern.Values(3)),
            ];
        byte[] tensors =
        [
            .. TextImages.NrrdHeader(6, 3, "3D-symmetric-matrix", more: "measurement frame: (1,0,0) (0,1,0) (0,0,1)"),
            .. Tensors.Data,
        ];
        Run("x.nrrd", ReadImage, tensors, Weighted("raw"), Weighted("gzip"), Weighted("bzip2"), Weighted("text"));
    }

    [Fact]
    public void Bval() =>
        RunTable("x.bval", Bytes(Scheme.Bval), Encoding.Unicode.GetBytes("\uFEFF" + Scheme.Bval.Replace(" ", "\r\n")));

    [Fact]
    public void Bvec() => RunTable("x.bvec", Bytes(Scheme.Bvec), Bytes(Scheme.Bvec.Replace('.', ',')));

    [Fact]
    public void Mrtrix_table() => RunTable("x.b", Bytes("# history\n8\n" + string.Join('\n', Scheme.MrtrixRows)));

    [Fact]
    public void Sidecar()
    {
        Put("x.nii", Tensors.Bytes);
        Run(
            "x.json",
            _ => Input("x.nii").ReadConvention(),
            Bytes("""{"OrientationEncoding": {"Type": "tensor", "Reference": "bvec"}, "Units": "mm^2/s"}"""),
            Bytes("""{"TensorFormat": "fsl", "Units": "arbitrary", "TensorUnit": 2.5}""")
        );
    }

    [Fact]
    public void Manifest()
    {
        const string Sheet =
            "Study;;\r\nSubject;Session;Image;mask;notes\r\n007;pre;Zürich\\a.nii;m.nii;\"a; \"\"b\"\"\"\r\nB;;b.nii;n/a;\r\n";
        Put("Zürich/a.nii", "x");
        Run(
            "list.csv",
            path =>
                Assert.All(Discover(path).Scans, scan =>
                    Assert.Matches(@"\A(sub-[^/\\]*[^/\\.]/(ses-[^/\\]*[^/\\.]/)?dwi)?\z", scan.Folder)
                ),
            Bytes(Sheet),
            Encoding.Latin1.GetBytes(Sheet.Replace(';', ',')),
            Encoding.Unicode.GetBytes("\uFEFF" + Sheet.Replace(';', '\t'))
        );
    }

    private void ReadImage(string path)
    {
        Image image = Open(path);
        Assert.NotEmpty(ImageFacts.Of(image).ToList());
        image.ReadAll();
        if (Input(path) is { Kind: ScanKind.Tensors } input)
            input.ReadConvention();
    }

    private void RunTable(string name, params byte[][] valid)
    {
        Put("x.nii", NiftiFile.Of(Scheme.Volumes).Bytes);
        Put("x.bval", Scheme.Bval);
        Put("x.bvec", Scheme.Bvec);
        Run(
            name,
            _ =>
                Assert.All(Input("x.nii").Gradients!.Measurements, m =>
                    Assert.True(double.IsFinite(m.B + m.Direction.Length))
                ),
            valid
        );
    }

    private void Run(string name, Action<string> read, params byte[][] valid) =>
        output.WriteLine(Mutations.Run<InputException>(valid, input => read(Put(name, input))));
}
