using DtiCluster.Formats.Atlases;
using DtiCluster.Formats.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Formats.Tests.Atlases;

public sealed class LookUpTableTests : Desk
{
    [Theory]
    [InlineData("index\tname\tcolor\n1\tGenu\t#ff0000\n2\tArea 2\t#00ff00\n")]
    [InlineData("\uFEFFMy atlas\r\n\r\n\"Name\";\"Index\"\r\nGenu;1\r\nArea 2;2.0\r\n")]
    [InlineData("1\tGenu\r\n2\tArea 2\r\n\r\n")]
    [InlineData("1 Genu 2001\n2 Area 2 2002\n")]
    [InlineData("#No. Label Name: R G B A\n\n1   Genu   70 130 180 0\n2   Area 2   245 245 245 0\n")]
    [InlineData("# ITK-SnAP Label Description File\n 1 255 0 0 1 1 1 \"Genu\"\n 2 0 255 0 1 1 1 \"Area 2\"\n")]
    [InlineData(
        "<atlas><header><type>Label</type></header><data><label index='1'>Genu</label><label index='2'>Area 2 </label></data></atlas>"
    )]
    [InlineData(
        "<?xml version='1.0' encoding='ISO-8859-1'?>\n<atlas><header><type>Probabilistic</type></header><data><label index='0'>Genu</label><label index='1'>Area 2</label></data></atlas>"
    )]
    [InlineData(
        "<atlas><header><type>Statistic</type></header><data><label index='0'>Genu</label><label index='1'>Area 2</label></data></atlas>"
    )]
    public void Every_tools_table_gives_the_same_names(string text) =>
        Assert.Equal(new Dictionary<int, string> { [1] = "Genu", [2] = "Area 2" }, Read(text).Names);

    [Theory]
    [InlineData("1 Genu\nBody 2\n", "line 2 has 'Body'")]
    [InlineData("1 Genu\n1 Body\n", "line 2 calls label 1 'Body'")]
    [InlineData("index\tlabel\n1\tGenu\n", "index and name")]
    [InlineData("<atlas>\n<label index='1'>Genu</atlas>", "line 2")]
    [InlineData("# nothing\n", "no label")]
    public void A_faulty_table_is_refused_with_its_line(string text, string cause) =>
        AssertRefused(() => Read(text), "names.txt", cause);

    [Theory]
    [InlineData("<a>", "</a>", "nested over 16 deep")]
    [InlineData("<label index='1'>", "</label>", "not that of an FSL atlas")]
    public void Deeply_nested_XML_is_refused(string opening, string closing, string cause) =>
        AssertRefused(
            () => Read(string.Concat(Enumerable.Repeat(opening, 30_000).Concat(Enumerable.Repeat(closing, 30_000)))),
            "names.txt",
            cause
        );

    [Theory]
    [InlineData("1 {0}")]
    [InlineData("index\tname\n1\t{0}")]
    [InlineData("<atlas><label index='1'>{0}</label></atlas>")]
    public void A_very_long_name_is_refused(string table) =>
        AssertRefused(
            () => Read(table.Replace("{0}", new('x', 257), StringComparison.Ordinal)),
            "names.txt",
            "257 characters"
        );

    [Theory]
    [InlineData("atlas_dseg.nii.gz", "atlas_dseg.tsv")]
    [InlineData("aal.nii.gz", "aal.nii.txt")]
    [InlineData("tracts-0.5mm.mif", "tracts-0.5mm.xml")]
    public void The_table_beside_an_image_is_found(string image, string table)
    {
        Assert.Null(LookUpTable.Beside(LocalStorage.Instance, Folder[image]));
        Assert.Equal(Put(table, "1 Genu"), LookUpTable.Beside(LocalStorage.Instance, Folder[image]));
    }

    [Fact]
    public void A_region_named_right_that_lies_left_of_its_namesake_is_mirrored()
    {
        (string, double)[] regions =
        [
            ("Tapetum_R", 60),
            ("Tapetum_L", 120),
            ("Right-Putamen", 110),
            ("Left-Putamen", 70),
            ("ctx-rh-insula", -40),
            ("ctx-lh-insula", 40),
            ("Rostrum", -5),
            ("Lostrum", 5),
        ];

        Assert.Equal(["Tapetum_R", "ctx-rh-insula"], Hemispheres.Mirrored(regions));
    }

    private LookUpTable Read(string text) => LookUpTable.Read(LocalStorage.Instance, Put("names.txt", text));
}
