using DtiCluster.Formats.Images;
using DtiCluster.Formats.Tests.Support;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Tests.Images;

public sealed class NiftiTests : Desk
{
    /// <summary>The quaternion of the pattern's rotation: 0.4 radians about (1, 2, 3).</summary>
    private static readonly Vec3 Quaternion = Math.Sin(0.2) * new Vec3(1, 2, 3).Unit;

    [Theory]
    [InlineData("u1"), InlineData("i1"), InlineData("u2"), InlineData("i2"), InlineData("u4")]
    [InlineData("i4"), InlineData("u8"), InlineData("i8"), InlineData("f4"), InlineData("f8")]
    public void Every_type_is_read_in_both_versions_and_byte_orders_plain_and_compressed(string type)
    {
        foreach (int[] form in Pattern.Indices([2, 2, 2], 0, 1, 2))
        {
            Pattern.AssertHeldBy(
                Read(
                    new()
                    {
                        Type = type,
                        Version = 1 + form[0],
                        BigEndian = form[1] == 1,
                    },
                    form[2] == 0 ? "x.nii" : "x.nii.gz"
                )
            );
        }
    }

    [Theory]
    [
        InlineData("i1", -100),
        InlineData("u1", 200),
        InlineData("i2", -30_000),
        InlineData("u2", 60_000),
        InlineData("u4", 4e9)
    ]
    [InlineData("i8", -4e12)]
    public void Signs_and_high_bits_survive(string type, double value) =>
        Assert.Equal(
            (float)value,
            Read(
                    new()
                    {
                        Type = type,
                        Sizes = [1, 1, 1],
                        Values = [value],
                    }
                )
                .ReadAll()[0, 0, 0]
        );

    [Theory]
    [
        InlineData("x.hdr", "x.img", "x.hdr"),
        InlineData("x.hdr", "x.img", "x.img"),
        InlineData("x.hdr.gz", "x.img.gz", "x.img.gz")
    ]
    [InlineData("x.hdr", "x.img.gz", "x.hdr"), InlineData("X.HDR", "X.IMG", "X.HDR")]
    public void A_pair_opens_by_either_name(string header, string data, string opened)
    {
        var file = new NiftiFile { Pair = true };
        string[] both = [Put(header, file.Header), Put(data, file.Data)];
        Pattern.AssertHeldBy(Open(opened));
        Assert.Equal(both, Open(opened).Files);
    }

    [Fact]
    public void Gzip_is_detected_from_the_content_and_may_have_several_members_or_padding()
    {
        byte[] plain = new NiftiFile().Bytes;
        byte[][] forms =
        [
            plain,
            [.. Gzip(plain[..100]), .. Gzip(plain[100..501]), .. Gzip(plain[501..])],
            [.. Gzip(plain), .. new byte[512]],
        ];
        Assert.All(forms, form => Pattern.AssertHeldBy(Open(PutAsIs("x.nii.gz", form))));
        Pattern.AssertHeldBy(Open(PutAsIs("x.nii", Gzip(plain))));
    }

    [Theory]
    [
        InlineData(0.5, -3, true),
        InlineData(-2, 0, true),
        InlineData(0, 7, false),
        InlineData(double.NaN, double.NaN, false)
    ]
    public void Values_are_scaled_unless_the_slope_is_zero_or_NaN(double slope, double intercept, bool scaled) =>
        Pattern.AssertHeldBy(
            Read(
                new()
                {
                    Scaling = (slope, intercept),
                    Values = [.. Pattern.Values().Select(v => scaled ? (v - intercept) / slope : v)],
                }
            )
        );

    [Theory]
    [InlineData(1, "x.nii"), InlineData(2, "x.nii.gz")]
    public void Header_extensions_are_skipped(int version, string name) =>
        Pattern.AssertHeldBy(Read(new() { Version = version, ExtensionBytes = 4096 }, name));

    [Fact]
    public void Volumes_may_lie_along_the_fifth_dimension() =>
        Pattern.AssertHeldBy(Read(new() { Sizes = [5, 4, 3, 1, 2], Intent = 1007 }));

    [Theory]
    [InlineData(0, 1, 0), InlineData(1 + 8, 0.001, 0), InlineData(3, 1000, 0), InlineData(1, 1, 1)]
    public void Lengths_become_millimetres_unless_the_unit_is_absurd(int units, double perMillimetre, int warnings)
    {
        Image image = Read(
            new()
            {
                Units = units,
                Sform = new Affine(perMillimetre * Matrix3.Identity, default) * Pattern.Grid.ToWorld,
            }
        );
        Pattern.AssertHeldBy(image);
        Assert.Equal(warnings, image.Warnings.Count);
    }

    [Fact]
    public void The_qform_is_used_if_the_sform_is_missing_or_singular()
    {
        Pattern.AssertHeldBy(Read(new() { Sform = null, Quaternion = Quaternion }));
        Pattern.AssertHeldBy(Read(new() { Sform = default(Affine), Quaternion = Quaternion }));
        Image leftHanded = Read(
            new()
            {
                Sform = null,
                Quaternion = new(0, 1, 0),
                Qform = (default, -1),
            }
        );
        Assert.InRange(
            Pattern.Grid.Shape.Distance(leftHanded.Grid.ToWorld, new(Matrix3.Diagonal(-2, 2.5, 3), default)),
            0,
            1e-6
        );
    }

    [Fact]
    public void The_sform_wins_with_a_warning_when_the_qform_disagrees()
    {
        Assert.Empty(Read(new() { Quaternion = Quaternion }).Warnings);
        Image image = Read(
            new() { Quaternion = Quaternion, Qform = (Pattern.Grid.ToWorld.Offset + new Vec3(10, 0, 0), 1) }
        );
        Pattern.AssertHeldBy(image);
        Assert.Contains("disagree by up to 10 mm", Assert.Single(image.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Without_any_orientation_the_axes_are_assumed_with_a_warning()
    {
        Image image = Read(new() { Sform = null });
        Assert.Equal("LAS", Orientation.Letters(image.Grid));
        Assert.Contains("left and right", Assert.Single(image.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Volumes_that_the_header_does_not_count_are_pointed_out() =>
        Assert.Contains(
            "more data",
            Assert.Single(Read(new() { Values = Pattern.Values(3) }).Warnings),
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("x.nii"), InlineData("x.nii.gz")]
    public void A_header_that_declares_too_much_is_refused_before_anything_is_allocated(string name)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused(() => Read(new() { Sizes = [1000, 1000, 1000, 300] }, name), name, "truncated");
        AssertRefused(() => Read(new() { Sizes = [30_000, 4, 3] }, name), name, "limit", "4096");
        AssertRefused(() => Read(new() { Sizes = [5, 4, 3, 200, 200] }, name), name, "limit", "16384");
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 32 << 20);
    }

    [Fact]
    public void A_cut_or_corrupt_gzip_is_refused_even_when_every_voxel_is_there()
    {
        byte[] whole = Gzip(new NiftiFile().Bytes);
        byte[] wrongSum = [.. whole];
        wrongSum[^6] ^= 1;
        Assert.All(new[] { whole[..^40], whole[..^4], wrongSum, Gzip(new NiftiFile().Bytes[..^4]) }, damaged =>
            AssertRefused(() => Open(PutAsIs("x.nii.gz", damaged)).ReadAll(), "x.nii.gz", "truncated")
        );
    }

    [Fact]
    public void A_file_that_is_not_an_image_is_identified()
    {
        (byte[] Content, string Cause)[] files =
        [
            ([], "empty"),
            ([.. new byte[128], .. "DICM"u8], "dcm2niix"),
            (Bytes("version https://git-lfs.github.com/spec/v1"), "git lfs pull"),
            (Bytes("/annex/objects/MD5E-s1--0.nii.gz"), "datalad get"),
            (Gzip(Gzip(new NiftiFile().Bytes)), "twice"),
            (Bytes("<html>Not found</html>"), "not a NIfTI"),
            (new NiftiFile().Header[..200], "inside its header"),
            (new NiftiFile { Intent = 3001 }.Bytes, "CIFTI"),
            (new NiftiFile { TypeCode = 1 }.Bytes, "data type"),
            (new NiftiFile { Sizes = [5, 0, 3] }.Bytes, "5×0×3"),
            (new NiftiFile { Sform = default(Affine) }.Bytes, "singular"),
        ];
        Assert.All(files, file => AssertRefused(() => Open(PutAsIs("x.nii", file.Content)), "x.nii", file.Cause));
        AssertRefused(() => Open(Put("alone.hdr", new NiftiFile().Header)), "alone.hdr", ".img");
        AssertRefused(() => Input(Put("rgb.nii", new NiftiFile { TypeCode = 128 }.Bytes)), "rgb.nii", "colour");
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Some_slices_can_be_loaded_alone_in_memory_or_on_disk(bool toScratch)
    {
        float[] plane = new float[20];
        using (Samples samples = Read(new(), "x.nii.gz").Load(new(1, 2), toScratch))
            samples.Read(1, 1, plane);
        Assert.Equal(Pattern.Values()[80..100].Select(value => (float)value), plane);
        Assert.Single(Directory.GetFiles(Folder.Root));
    }

    private Image Read(NiftiFile file, string name = "x.nii") => Open(Put(name, file.Bytes));
}
