using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tests.Support;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Tests.Gradients;

public sealed class GradientTests : Desk
{
    private static readonly Dictionary<string, Func<string, byte[]>> Forms = new()
    {
        ["columns"] = text => Bytes(Transposed(text)),
        ["columns with commas"] = text => Bytes(Transposed(text).Replace(" ", ",")),
        ["tabs"] = text => Bytes(text.Replace(' ', '\t')),
        ["commas"] = text => Bytes(text.Replace(' ', ',')),
        ["commas and spaces"] = text => Bytes(text.Replace(" ", ", ")),
        ["decimal commas"] = text => Bytes(text.Replace('.', ',').Replace(' ', ';')),
        ["CRLF and blank lines"] = text => Bytes("\r\n" + text.Replace("\n", "  \r\n\r\n")),
        ["CR"] = text => Bytes(text.Replace('\n', '\r')),
        ["no last line end"] = text => Bytes(text.TrimEnd()),
        ["byte-order mark"] = text => Bytes("\uFEFF" + text),
        ["UTF-16"] = text => Encoding.Unicode.GetBytes("\uFEFF" + text),
        ["UTF-16 big-endian, unmarked"] = Encoding.BigEndianUnicode.GetBytes,
        ["exponents"] = text => Bytes(Respelled(text, "E15")),
        ["Fortran's exponents"] = text => Bytes(Respelled(text, "E15").Replace('E', 'D')),
        ["comments"] = text => Bytes("# command_history: mrinfo, 3\n% MATLAB\n" + text.Replace("\n", " # row\n")),
        ["pasted from Python"] = text => Bytes($"[[{text.TrimEnd().Replace("\n", "],\n [").Replace('-', '−')}]]"),
    };

    public GradientTests()
    {
        Put("x.nii", NiftiFile.Of(Scheme.Volumes).Bytes);
        Put("x.bval", Scheme.Bval);
        Put("x.bvec", Scheme.Bvec);
    }

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(FormNames))]
    public void Each_way_to_save_a_table_gives_the_same(string form)
    {
        Put("x.bval", Forms[form](Scheme.Bval));
        Put("x.bvec", Forms[form](Scheme.Bvec));
        Scheme.AssertHeldBy(Input("x.nii").Gradients);
        Assert.Empty(Input("x.nii").Warnings);
    }

    [Fact]
    public void One_bvec_serves_both_handednesses_as_in_FSL()
    {
        Put("x.nii", NiftiFile.Of(Scheme.Volumes, Pattern.Mirrored).Bytes);
        Scheme.AssertHeldBy(Input("x.nii").Gradients);
    }

    [Theory]
    [InlineData("x.bvals", "x.bvecs"), InlineData("bvals", "bvecs"), InlineData("bvals.txt", "x.bvec.txt")]
    [InlineData("bvals", "x.eddy_rotated_bvecs")]
    public void Other_names_are_found(string bval, string bvec)
    {
        Put("bvecs", "an older table, which must not be taken");
        File.Move(Folder["x.bval"], Folder[bval]);
        File.Move(Folder["x.bvec"], Folder[bvec], overwrite: true);
        Scheme.AssertHeldBy(Input("x.nii").Gradients);
    }

    [Theory]
    [
        InlineData("nan"),
        InlineData("NaN"),
        InlineData("-nan"),
        InlineData("NA"),
        InlineData("-1.#IND00"),
        InlineData("-nan(ind)")
    ]
    public void An_unweighted_volume_needs_no_direction(string word)
    {
        Put("x.bvec", Regex.Replace(Scheme.Bvec, @"^\S+", word, RegexOptions.Multiline));
        Scheme.AssertHeldBy(Input("x.nii").Gradients);
    }

    [Fact]
    public void A_trace_image_is_left_out_and_named()
    {
        ScanInput input = WithLastDirectionTimes(0);
        Assert.Equal(Enumerable.Range(0, 7), input.Gradients!.Measurements.Select(m => m.Volume));
        Assert.Matches("trace.*volume 7", Assert.Single(input.Warnings));
    }

    [Theory]
    [InlineData(1.009, 1000, 0), InlineData(0.5, 250, 1), InlineData(1.02, 1040.4, 1)]
    public void A_length_more_than_one_per_cent_from_one_scales_b(double length, double b, int warnings)
    {
        ScanInput input = WithLastDirectionTimes(length);
        Assert.Equal(b, input.Gradients!.Measurements[7].B, 1e-2);
        Assert.Equal(1, input.Gradients.Measurements[7].Direction.Length, 1e-9);
        Assert.Equal(warnings, input.Warnings.Count);
    }

    [Theory]
    [InlineData(""), InlineData("8\n"), InlineData("# command_history: mrconvert\n")]
    public void An_MRtrix_table_wins_over_a_bvec(string firstLine)
    {
        Put("x.bvec", Scheme.Text(Scheme.Rows(Matrix3.Identity)));
        Put("x.b", firstLine + string.Join('\n', Scheme.MrtrixRows).Replace(',', ' '));
        Scheme.AssertHeldBy(Input("x.nii").Gradients);
    }

    [Theory]
    [InlineData("""{"GeneratedBy": [{"Name": "qsiprep"}]}""", true), InlineData(null, true)]
    [InlineData("""{"GeneratedBy": [{"Name": "FSL"}]}""", false)]
    public void QSIPreps_bvec_is_in_voxel_axes(string? description, bool qsiprep)
    {
        const string Stem = "set/sub-1/dwi/sub-1_space-ACPC_desc-preproc_dwi";
        Put(
            Stem + ".nii",
            (NiftiFile.Of(Scheme.Volumes) with { Sform = new(Matrix3.Diagonal(-2, -2, 2), default) }).Bytes
        );
        Put(Stem + ".bval", Scheme.Bval);
        Put(Stem + ".bvec", Scheme.Text(Scheme.Rows(Matrix3.Diagonal(qsiprep ? -1 : 1, -1, 1))));
        if (description is not null)
            Put("set/dataset_description.json", description);
        Scheme.AssertHeldBy(Input("set").Gradients);
        Assert.Contains("QSIPrep", Assert.Single(Input("set").Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("x.bval", "0 1000 1000", "3 b-values, but the image has 8")]
    [InlineData("x.bvec", "0 1\n0 0\n0 0", "2 directions, but the image has 8")]
    [InlineData("x.bvec", "0 1\n0 0", "three rows")]
    [InlineData("x.bvec", "0 0 0 0 0 0 0 0\n0 0 0 0 0 0 0 0\n0 0 0 0 0 0 0 0", "no weighted volume has a direction")]
    [InlineData("x.bval", "0 1 1 1 1 1 1 1", "ms/µm²")]
    [InlineData("x.bval", "0 1e9 1e9 1e9 1e9 1e9 1e9 1e9", "s/mm²")]
    [InlineData("x.bval", "0 -1000 1000 1000 1000 1000 1000 1000", "-1000")]
    [InlineData("x.bval", "0 1,000 1,000 1,000 1,000 1,000 1,000 1,000", "thousands")]
    [InlineData("x.bval", "1000 1000 1000 1000 1000 1000 1000 1000", "give it b = 0")]
    [InlineData("x.bval", "0 1000\nl000", "'l000' in line 2")]
    [InlineData("x.bval", "{\\rtf1 0 1000}", "plain text")]
    [InlineData("x.b", "0 0 0 0\n1000 1 0 0", "DSI Studio")]
    public void A_faulty_table_is_refused_with_its_cause(string file, string text, string cause)
    {
        Put(file, text);
        AssertRefused(() => Input("x.nii"), file, cause);
    }

    [Fact]
    public void Swapped_or_missing_files_and_a_NaN_at_high_b_are_refused()
    {
        AssertRefused(
            () => Input("x.nii", options: new() { Bval = Folder["x.bvec"], Bvec = Folder["x.bval"] }),
            "x.bvec",
            "swapped"
        );
        AssertRefused(() => WithLastDirectionTimes(double.NaN), "x.bvec", "volume 7");
        File.Delete(Folder["x.bvec"]);
        AssertRefused(() => Input("x.nii"), "x.nii", "no bvec");
    }

    [Fact]
    public void A_faulty_table_and_a_faulty_mask_are_named_together()
    {
        Put("x.bval", "0");
        AssertRefused(() => Input("x.nii", options: new() { Mask = Folder["gone.nii"] }), "x.bval", "gone.nii");
    }

    private static string Transposed(string text)
    {
        string[][] rows = [.. text.TrimEnd().Split('\n').Select(line => line.Split(' '))];
        return string.Join('\n', rows[0].Select((_, column) => string.Join(' ', rows.Select(row => row[column]))));
    }

    private static string Respelled(string text, string format) =>
        Regex.Replace(text, @"\S+", word =>
            double.Parse(word.Value, CultureInfo.InvariantCulture).ToString(format, CultureInfo.InvariantCulture)
        );

    private ScanInput WithLastDirectionTimes(double factor)
    {
        Put(
            "x.bvec",
            Scheme.Text(Scheme.Rows(Pattern.Grid.BvecFrame).Select(row => (double[])[.. row[..^1], factor * row[^1]]))
        );
        return Input("x.nii");
    }
}
