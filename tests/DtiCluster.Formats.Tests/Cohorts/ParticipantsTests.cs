using System.IO.Compression;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tests.Support;

namespace DtiCluster.Formats.Tests.Cohorts;

public sealed class ParticipantsTests : Desk
{
    [Fact]
    public void A_sessions_value_wins_over_its_subjects()
    {
        Put("set/sub-1/ses-a/dwi/sub-1_ses-a_dwi.nii", "x");
        Put("set/participants.tsv", "participant_id\tage\tgroup\nsub-1\t30\tp\n");
        Put("set/sub-1/sub-1_sessions.tsv", "session_id\tage\nses-a\t31\n");

        Scan scan = Assert.Single(Discover("set").Scans);

        Assert.Equal(("31", "p"), (scan.Attribute("age"), scan.Attribute("group")));
    }

    [Theory]
    [InlineData("sub-1\tp\nsub-20\tc\n", "no row for sub-2. Its ids '20' match no scan")]
    [InlineData("sub-1\tp\nsub-2\tc\tmoved\n", "line 3")]
    [InlineData("sub-1\tp\nsub-2\tc\nsub-1\tc\n", "again in line 4")]
    public void A_fault_of_the_table_is_named(string rows, string said)
    {
        PutSubjects("1", "2");
        Put("set/participants.tsv", "participant_id\tgroup\n" + rows);

        Assert.Contains(said, Assert.Single(Discover("set").TableFaults), StringComparison.Ordinal);
    }

    [Fact]
    public void Text_is_compared_in_one_unicode_form()
    {
        PutSubjects("1", "2");
        Put("set/participants.tsv", "participant_id\tgroup\nsub-1\tcontr\u00F4le\nsub-2\tcontro\u0302le\n");

        Assert.All(Discover("set").Scans, scan => Assert.Equal("contr\u00F4le", scan.Attribute("group")));
    }

    [Fact]
    public void A_workbook_serves_as_the_table()
    {
        PutSubjects("007");
        Put("set/participants.xlsx", Workbook(["participant_id", "group"], ["sub-007", "patient"]));

        Assert.Equal("patient", Assert.Single(Discover("set").Scans).Attribute("group"));
    }

    [Fact]
    public void A_workbook_serves_as_a_manifest_and_a_damaged_one_is_refused()
    {
        byte[] whole = Workbook(["subject", "image"], ["007", Put("a.nii", "x")]);
        Put("list.xlsx", whole);
        Put("cut.xlsx", whole[..(whole.Length / 2)]);

        Assert.Equal("sub-007", Assert.Single(Discover("list.xlsx").Scans).Source);
        AssertRefused(() => Discover("cut.xlsx"), "cut.xlsx");
    }

    /// <summary>Builds the minimal workbook that ECMA-376 allows, with inline strings.</summary>
    private static byte[] Workbook(params string[][] rows)
    {
        const string Schemas = "http://schemas.openxmlformats.org";
        const string Main = $"xmlns='{Schemas}/spreadsheetml/2006/main'";
        const string Relationships = $"{Schemas}/officeDocument/2006/relationships";
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create, leaveOpen: true))
        {
            void Add(string name, string xml)
            {
                using Stream stream = zip.CreateEntry(name).Open();
                stream.Write(Bytes(xml));
            }

            string Link(string type, string target) =>
                $"<Relationships xmlns='{Schemas}/package/2006/relationships'>"
                + $"<Relationship Id='r1' Type='{Relationships}/{type}' Target='{target}'/></Relationships>";
            string Row(string[] cells) =>
                $"<row>{string.Concat(cells.Select(cell => $"<c t='inlineStr'><is><t>{cell}</t></is></c>"))}</row>";
            Add("_rels/.rels", Link("officeDocument", "xl/workbook.xml"));
            Add("xl/_rels/workbook.xml.rels", Link("worksheet", "worksheets/sheet1.xml"));
            Add(
                "xl/workbook.xml",
                $"<workbook {Main} xmlns:r='{Relationships}'>"
                    + "<sheets><sheet name='a' sheetId='1' r:id='r1'/></sheets></workbook>"
            );
            Add(
                "xl/worksheets/sheet1.xml",
                $"<worksheet {Main}><sheetData>{string.Concat(rows.Select(Row))}</sheetData></worksheet>"
            );
        }

        return bytes.ToArray();
    }

    private void PutSubjects(params string[] labels) =>
        Array.ForEach(labels, label => Put($"set/sub-{label}/dwi/sub-{label}_dwi.nii", "x"));
}
