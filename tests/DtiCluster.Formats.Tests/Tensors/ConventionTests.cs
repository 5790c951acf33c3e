using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tensors;
using DtiCluster.Formats.Tests.Support;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Formats.Tests.Tensors;

public sealed class ConventionTests : Desk
{
    private const string Upper = "xx xy xz yy yz zz";
    private const string Lower = "xx xy yy xz yz zz";
    private const string Diagonal = "xx yy zz xy xz yz";

    // The pattern's grid has a positive determinant, and its mirror image has the bvec frame as its voxel axes.
    private static readonly Matrix3 VoxelAxes = Matrix3.Rotation(new(1, 2, 3), 0.4);
    private static readonly Matrix3 BvecAxes = VoxelAxes * Matrix3.Diagonal(-1, 1, 1);

    [Theory]
    [
        InlineData("fsl", Upper, 1),
        InlineData("mrtrix", Diagonal, 1),
        InlineData("ants", Lower, 1),
        InlineData("dipy", Lower, 1)
    ]
    [InlineData("dtitk", Lower, 1000)]
    public void Each_format_is_read_when_named_and_inferred_where_it_can_be(string format, string order, double scale)
    {
        Write(
            order,
            format switch
            {
                "mrtrix" => Matrix3.Identity,
                "fsl" or "dipy" => BvecAxes,
                _ => VoxelAxes,
            },
            scale
        );
        TensorConvention named = AssertRead(format);
        Assert.False(named.Inferred);
        Assert.Empty(named.Warnings);
        if (format is "ants" or "dipy")
            AssertRefused(() => AssertRead(), "t.nii", "--tensor-format ants or --tensor-format dipy");
        else
            Assert.Equal(format, AssertRead().Name);

        Write(order, format == "mrtrix" ? Matrix3.Identity : BvecAxes, scale, Pattern.Mirrored);
        TensorConvention inferred = AssertRead();
        Assert.True(inferred.Inferred);
        Assert.Contains(
            $"inferred from the {(order == Lower ? "header" : "data")}",
            inferred.Explanation,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [
        InlineData(1e3, "µm²/ms"),
        InlineData(1e6, "µm²/s"),
        InlineData(1e-6, " m²/s"),
        InlineData(0.2, "mm²/s"),
        InlineData(3, "mm²/s")
    ]
    public void The_unit_shows_in_the_data(double scale, string unit)
    {
        Write(Upper, BvecAxes, scale);
        Assert.Contains(unit, AssertRead(times: unit == "mm²/s" ? scale : 1).Explanation, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("bvec", "mm^2/s", 1), InlineData("ijk", "um^2/ms", 1e3), InlineData("xyz", "m²/s", 1e-6)]
    [InlineData("xyz", "10^-6 mm^2.s^-1", 1e6)]
    public void A_BIDS_sidecar_gives_the_frame_and_the_unit(string reference, string units, double scale)
    {
        Write(
            Upper,
            reference switch
            {
                "bvec" => BvecAxes,
                "ijk" => VoxelAxes,
                _ => Matrix3.Identity,
            },
            scale
        );
        Put(
            "t.json",
            $$"""{"OrientationEncoding": {"Type": "tensor", "Reference": "{{reference}}"}, "Units": "{{units}}"}"""
        );
        Assert.False(AssertRead().Inferred);
        Assert.Contains(Folder["t.json"], Input("t.nii").Files);
    }

    [Fact]
    public void The_flag_wins_over_the_sidecar_and_the_data_with_a_warning()
    {
        Write(Upper, BvecAxes);
        Assert.Contains(
            "contradict",
            Assert.Single(Input("t.nii", "mrtrix").ReadConvention().Warnings, w => w.Contains("order")),
            StringComparison.Ordinal
        );
        Put("t.json", """{"OrientationEncoding": {"Reference": "xyz"}}""");
        Assert.Contains("sidecar", Assert.Single(AssertRead("fsl").Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("""{"TensorFormat": "mrtrix"}""", "contradict"), InlineData("""{"Units": "furlongs"}""", "furlongs")]
    [InlineData("{", "JSON")]
    [InlineData("""{"OrientationEncoding": {"Type": "sh"}}""", "not tensors")]
    [InlineData("""{"OrientationEncoding": {"Reference": "lps"}}""", "lps")]
    public void A_sidecar_that_cannot_be_right_is_refused(string json, string cause)
    {
        Write(Upper, BvecAxes);
        Put("t.json", json);
        AssertRefused(() => AssertRead(), Folder["t."], cause);
    }

    [Theory]
    [InlineData("3D-symmetric-matrix", Upper), InlineData("3D-masked-symmetric-matrix", "c " + Upper)]
    [InlineData("3D-matrix", "xx xy xz yx yy yz zx zy zz")]
    public void NRRD_tensors_go_through_the_measurement_frame_and_the_space(string kind, string order)
    {
        Matrix3 toLps = Matrix3.Diagonal(-1, -1, 1);
        Matrix3 frame = Matrix3.Rotation(new(3, 1, 2), 1);
        string[] components = order.Split(' ');
        string[] more =
        [
            "space: LPS",
            $"measurement frame: {TextImages.Vector(frame.X)} {TextImages.Vector(frame.Y)} {TextImages.Vector(frame.Z)}",
        ];
        IEnumerable<double> values =
            from voxel in Enumerable.Range(0, 60)
            from name in components
            select Stored(voxel, name, toLps * frame);
        byte[] header = TextImages.NrrdHeader(components.Length, 0, kind, toLps, [.. more, "DWMRI_b-value:=1000"]);
        Put("t.nrrd", [.. header, .. Pattern.Encode(values, "f4")]);
        Assert.Equal(components.Length == 7 ? 0 : null, AssertRead(name: "t.nrrd").ConfidenceVolume);
    }

    [Fact]
    public void A_mif_is_read_in_the_MRtrix_convention()
    {
        byte[] data = Pattern.Encode(Values(Diagonal, Matrix3.Identity), "f4");
        Put("t.mif", TextImages.Mif(data, "dim: 5,4,3,6", "layout: +0,+1,+2,+3", "datatype: Float32LE"));
        Assert.Equal("mrtrix", AssertRead(name: "t.mif").Name);
    }

    [Fact]
    public void Six_weighted_images_are_not_mistaken_for_tensors()
    {
        double[] signal = [900, 300, 310, 500, 320, 520];
        Put(
            "t.nii",
            (NiftiFile.Of(6) with { Values = [.. signal.SelectMany(value => Enumerable.Repeat(value, 60))] }).Bytes
        );
        AssertRefused(() => AssertRead(), "t.nii", "seven volumes");

        Put("t.b", string.Join('\n', Scheme.MrtrixRows[..6]));
        Assert.Equal(ScanKind.Diffusion, Input("t.nii").Kind);
    }

    [Fact]
    public void Tensors_stay_tensors_beside_the_table_that_they_were_fitted_with()
    {
        Write(Upper, BvecAxes);
        Put("bvals", Scheme.Bval);
        Put("bvecs", Scheme.Bvec);
        AssertRead();
    }

    [Fact]
    public void What_cannot_be_tensors_is_refused()
    {
        AssertRefused(() => Input(Put("t.nii", NiftiFile.Of(3).Bytes), "fsl"), "t.nii", "3 values");
        AssertRefused(() => Input(Put("t.nii", NiftiFile.Of(6).Bytes), "nrrd"), "t.nii", "not a NRRD");
        AssertRefused(() => Input("t.nii", "mrtix"), "--tensor-format", "Did you mean mrtrix?");
        AssertRefused(
            () => Input(Put("t.nii", (NiftiFile.Of(6) with { Values = new double[360] }).Bytes)).ReadConvention(),
            "t.nii",
            "no tensor"
        );
    }

    /// <summary>The test tensor of a voxel, in world axes and mm²/s.</summary>
    internal static Matrix3 Tensor(int voxel)
    {
        var rotation = Matrix3.Rotation(new(1, voxel % 5, voxel % 7), 0.3 * voxel);
        return rotation * Matrix3.Diagonal(1.6e-3, 5e-4, 3e-4) * rotation.Transposed;
    }

    internal static double[] Values(string order, Matrix3 axes, double scale = 1) =>
        [
            .. from name in order.Split(' ')
            from voxel in Enumerable.Range(0, 60)
            select scale * Stored(voxel, name, axes),
        ];

    private static double Stored(int voxel, string name, Matrix3 axes) =>
        name == "c" ? 1 : axes.Column(name[0] - 'x').Dot(Tensor(voxel) * axes.Column(name[1] - 'x'));

    private void Write(string order, Matrix3 axes, double scale = 1, Grid? grid = null)
    {
        NiftiFile file = NiftiFile.Of(6, grid) with { Values = Values(order, axes, scale) };
        Put("t.nii", (order == Lower ? file with { Sizes = [5, 4, 3, 1, 6], Intent = 1005 } : file).Bytes);
    }

    private TensorConvention AssertRead(string? flag = null, string name = "t.nii", double times = 1)
    {
        ScanInput input = Input(name, flag);
        TensorConvention convention = input.ReadConvention();
        Volume stored = input.Image.ReadAll();
        double[] expected = Values(Upper, Matrix3.Identity, times);
        foreach (int[] at in Pattern.Indices([60, 6], 0, 1))
        {
            int voxel = at[0];
            int row = at[1];
            double value = Enumerable
                .Range(0, stored.Channels)
                .Sum(v => convention.ToWorld[row * stored.Channels + v] * stored[voxel / 20][v][voxel % 20]);
            Assert.Equal(expected[60 * row + voxel], value, 5e-9);
        }
        return convention;
    }
}
