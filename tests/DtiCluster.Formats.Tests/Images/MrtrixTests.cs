using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tests.Support;

namespace DtiCluster.Formats.Tests.Images;

public sealed class MrtrixTests : Desk
{
    private static readonly string[] Shape = ["dim: 5,4,3,2", "layout: +0,+1,+2,+3"];
    private static readonly string[] Table = [.. Scheme.MrtrixRows.Select(row => $"dw_scheme: {row}")];

    [Fact]
    public void Every_order_and_direction_of_strides_is_read()
    {
        foreach (int[] ranks in Pattern.Indices([4, 4, 4, 4], 0, 1, 2, 3).Where(ranks => ranks.Distinct().Count() == 4))
        {
            foreach (int[] signs in Pattern.Indices([2, 2, 2, 2], 0, 1, 2, 3))
            {
                string layout = string.Join(',', ranks.Zip(signs, (rank, sign) => $"{"+-"[sign]}{rank}"));
                Pattern.AssertHeldBy(Open(Put(signs[0] == signs[1] ? "x.mif" : "x.mif.gz", TextImages.Mif(layout))));
            }
        }
    }

    [Theory]
    [
        InlineData("UInt8", "u1"),
        InlineData("Int16BE", "i2"),
        InlineData("UInt32LE", "u4"),
        InlineData("float64be", "f8")
    ]
    [InlineData("Float32", "f4")]
    public void Types_and_scaling_are_followed(string name, string type)
    {
        byte[] data = Pattern.Encode(
            Pattern.Values().Select(value => 2 * (value + 3)),
            type,
            name.EndsWith("BE", StringComparison.OrdinalIgnoreCase)
        );
        Pattern.AssertHeldBy(
            Open(Put("x.mif", TextImages.Mif(data, [.. Shape, $"datatype: {name}", "scaling: -3,0.5"])))
        );
    }

    [Fact]
    public void A_bit_mask_starts_at_the_highest_bit()
    {
        var mask = Open(
                Put(
                    "m.mif",
                    TextImages.Mif([0x80, 0, 0, 0, 0, 0, 0, 0x10], "dim: 5,4,3", "layout: +0,+1,+2", "datatype: Bit")
                )
            )
            .ReadAll();
        Assert.Equal(
            (1, 1, 2),
            (mask[0, 0, 0], mask[4, 3, 2], Enumerable.Range(0, 3).Sum(z => mask[z][0].ToArray().Sum()))
        );
    }

    [Fact]
    public void The_voxels_may_lie_in_a_file_of_their_own()
    {
        Put("my data.dat", Pattern.Encode(Pattern.Values(), "f4"));
        Pattern.AssertHeldBy(
            Open(Put("x.mih", TextImages.Mif([], [.. Shape, "datatype: Float32LE", "file: my data.dat 0"])))
        );
    }

    [Fact]
    public void An_embedded_table_is_in_world_axes_whatever_the_strides() =>
        Scheme.AssertHeldBy(Input(Put("x.mif.gz", TextImages.Mif("-2,+3,-1,+0", Scheme.Volumes, Table))).Gradients);

    [Fact]
    public void An_embedded_table_wins_over_files_beside_it_but_not_over_named_ones()
    {
        Put("x.mif", TextImages.Mif(volumes: Scheme.Volumes, more: Table));
        Put("x.b", string.Join('\n', Scheme.MrtrixRows).Replace(",1000", ",700"));
        ScanInput input = Input("x.mif");
        Scheme.AssertHeldBy(input.Gradients);
        Assert.Contains("x.b is not used", Assert.Single(input.Warnings), StringComparison.Ordinal);
        Assert.Equal(700, Input("x.mif", options: new() { Grad = Folder["x.b"] }).Gradients!.Measurements[1].B);
    }

    [Theory]
    [InlineData("layout: +0,+0,+1,+2", "layout"), InlineData("datatype: CFloat32LE", "CFloat32LE")]
    [InlineData("dim: 5,4,3,2,2", "5 dimensions")]
    [InlineData("dim: 5,4,3,9", "truncated"), InlineData("vox: 2,x,3", "vox"), InlineData("file: . 10", "file")]
    public void A_faulty_field_is_named(string field, string cause) =>
        AssertRefused(() => Open(Put("x.mif", TextImages.Mif(more: field))), "x.mif", cause);

    [Fact]
    public void A_header_without_an_end_is_refused() =>
        AssertRefused(
            () => Open(Put("x.mif.gz", "mrtrix image\n" + new string('a', 2 * Limits.HeaderBytes))),
            "x.mif.gz",
            "limit"
        );
}
