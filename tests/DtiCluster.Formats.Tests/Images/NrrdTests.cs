using System.Text;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Tests.Support;
using DtiCluster.Numerics.Geometry;
using ICSharpCode.SharpZipLib.BZip2;

namespace DtiCluster.Formats.Tests.Images;

public sealed class NrrdTests : Desk
{
    private static readonly byte[] Raw = Pattern.Encode(Pattern.Values(), "f4");

    internal static byte[] Encoded(string encoding, byte[] raw, IEnumerable<double> values)
    {
        using var packed = new MemoryStream();
        if (encoding == "bzip2")
            BZip2.Compress(new MemoryStream(raw), packed, isStreamOwner: false, level: 1);
        return encoding switch
        {
            "raw" => raw,
            "gzip" => Gzip(raw),
            "bzip2" => packed.ToArray(),
            _ => Bytes(string.Join(" \r\n", values)),
        };
    }

    [Theory]
    [InlineData("raw"), InlineData("gzip"), InlineData("bzip2"), InlineData("ASCII")]
    public void Each_encoding_is_read_attached_and_detached_with_the_volumes_on_any_axis(string encoding)
    {
        foreach (int axis in Enumerable.Range(0, 4))
        {
            int[] spatial = [0, 1, 2];
            double[] values =
            [
                .. Pattern
                    .Indices([5, 4, 3, 2], [.. spatial[..axis], 3, .. spatial[axis..]])
                    .Select(i => Pattern.Value(i[0], i[1], i[2], i[3])),
            ];
            byte[] data = Encoded(encoding, Pattern.Encode(values, "f4"), values);
            Pattern.AssertHeldBy(
                Open(Put("x.nrrd", [.. TextImages.NrrdHeader(listAxis: axis, more: $"encoding: {encoding}"), .. data]))
            );

            Put("data/x y.raw", data);
            Pattern.AssertHeldBy(
                Open(
                    Put(
                        "x.nhdr",
                        TextImages.NrrdHeader(
                            listAxis: axis,
                            more: [$"encoding: {encoding}", @"data file: data\x y.raw"]
                        )
                    )
                )
            );
        }
    }

    [Theory]
    [
        InlineData("left-posterior-superior", -1, -1),
        InlineData("LPS", -1, -1),
        InlineData("left-anterior-superior", -1, 1)
    ]
    [InlineData("RAS", 1, 1)]
    public void Each_space_becomes_RAS(string space, int x, int y) =>
        Pattern.AssertHeldBy(
            Open(
                Put(
                    "x.nrrd",
                    [.. TextImages.NrrdHeader(toSpace: Matrix3.Diagonal(x, y, 1), more: $"space: {space}"), .. Raw]
                )
            )
        );

    [Fact]
    public void Space_units_become_millimetres()
    {
        byte[] header = TextImages.NrrdHeader(
            toSpace: 0.1 * Matrix3.Identity,
            more: "space units: \"cm\" \"cm\" \"cm\""
        );
        Pattern.AssertHeldBy(Open(Put("x.nrrd", [.. header, .. Raw])));
    }

    [Theory]
    [
        InlineData("unsigned char", "u1"),
        InlineData("short", "i2"),
        InlineData("uint16_t", "u2"),
        InlineData("long long", "i8")
    ]
    [InlineData("double", "f8")]
    public void Types_are_read_big_endian_too(string name, string type) =>
        Pattern.AssertHeldBy(
            Read(Pattern.Encode(Pattern.Values(), type, bigEndian: true), $"type: {name}", "endian: big")
        );

    [Fact]
    public void Lines_and_bytes_before_the_voxels_are_skipped()
    {
        Pattern.AssertHeldBy(Read([.. "one\ntwo\nabc"u8, .. Raw], "line skip: 2", "byte skip: 3"));
        Pattern.AssertHeldBy(Read([.. "another header"u8, .. Raw], "byte skip: -1"));
        Pattern.AssertHeldBy(
            Read([.. "one\n"u8, .. Gzip([1, 2, .. Raw])], "encoding: gz", "lineskip: 1", "byte skip: 2")
        );
    }

    [Theory]
    [
        InlineData("\n", "\r\n"),
        InlineData("none", "(nan,nan,nan)"),
        InlineData("domain", "Space"),
        InlineData(",", ", ")
    ]
    public void Other_spellings_of_the_header_are_read(string usual, string other) =>
        Pattern.AssertHeldBy(
            Open(
                Put(
                    "x.nrrd",
                    [.. Bytes(Encoding.UTF8.GetString(TextImages.NrrdHeader()).Replace(usual, other)), .. Raw]
                )
            )
        );

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Slicers_gradients_go_through_the_measurement_frame_and_the_space(bool asMatrices)
    {
        Matrix3 toLps = Matrix3.Diagonal(-1, -1, 1);
        Matrix3 frame = Matrix3.Rotation(new(3, 1, 2), 1);
        IEnumerable<string> keys = Scheme
            .World.Select(world => 1.5 * (frame.Transposed * (toLps * world)))
            .Select(
                (g, i) =>
                    asMatrices
                        ? $"DWMRI_B-matrix_{i:D4}:={g.X * g.X} {g.X * g.Y} {g.X * g.Z} {g.Y * g.Y} {g.Y * g.Z} {g.Z * g.Z}"
                        : $"DWMRI_gradient_{i:D4}:= {g.X}   {g.Y}   {g.Z}"
            );
        string[] more =
        [
            "space: LPS",
            $"measurement frame: {TextImages.Vector(frame.X)} {TextImages.Vector(frame.Y)} {TextImages.Vector(frame.Z)}",
            "modality:=DWMRI",
            "DWMRI_b-value:=1000",
            .. keys,
        ];
        Put(
            "x.nrrd",
            [.. TextImages.NrrdHeader(Scheme.Volumes, toSpace: toLps, more: more), .. NiftiFile.Of(Scheme.Volumes).Data]
        );
        Scheme.AssertHeldBy(Input("x.nrrd").Gradients);
    }

    [Fact]
    public void Slicers_shorter_gradients_have_lower_b_values_and_may_repeat()
    {
        string[] more =
        [
            "DWMRI_b-value:=2000",
            "DWMRI_gradient_0000:=0 0 0",
            "DWMRI_NEX_0000:=2",
            "DWMRI_gradient_0002:=0.5 0.5 0",
            "DWMRI_gradient_0003:=0 1 0",
        ];
        Put("x.nrrd", [.. TextImages.NrrdHeader(4, more: more), .. NiftiFile.Of(4).Data]);
        Assert.Equal([0, 0, 1000, 2000], Input("x.nrrd").Gradients!.Measurements.Select(m => Math.Round(m.B, 6)));
    }

    [Theory]
    [
        InlineData("encoding: hex", "hex"),
        InlineData("byte skip: -5", "byteskip"),
        InlineData("sizes: 5 4 3 9", "truncated")
    ]
    [InlineData("type: block", "block")]
    [InlineData("data file: x%03d.raw 1 9 1", "several files"), InlineData("data file: gone.raw", "no such file")]
    [InlineData("space: polar", "polar")]
    [
        InlineData("measurement frame: (1,0,0) (1,0,0) (0,0,1)", "measurementframe"),
        InlineData("dimension: 3", "dimension")
    ]
    public void A_faulty_field_is_named(string field, string cause) =>
        AssertRefused(() => Read(Raw, field), Folder.Root, cause);

    [Fact]
    public void Compressed_data_beyond_the_header_show_that_it_is_wrong() =>
        AssertRefused(() => Read(Gzip(Raw), "encoding: gzip", "type: short").ReadAll(), "x.nrrd", "more data");

    private Image Read(byte[] data, params string[] fields) =>
        Open(Put("x.nrrd", [.. TextImages.NrrdHeader(more: fields), .. data]));
}
