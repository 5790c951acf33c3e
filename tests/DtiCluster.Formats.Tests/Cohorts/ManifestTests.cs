using System.Text;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tests.Support;

namespace DtiCluster.Formats.Tests.Cohorts;

public sealed class ManifestTests : Desk
{
    public ManifestTests() => Array.ForEach(["a.nii", "raw/b.nii"], name => Put(name, "x"));

    [Theory]
    [InlineData("subject,image,group\n007,a.nii,x\nB,raw/b.nii,")]
    [InlineData("\uFEFFSubject;IMAGE ;Group\r\n007; a.nii ;x\r\nB;raw\\b.nii;n/a\r\n")]
    [InlineData("Pilot study, 2024\t\t\n\t\t\nsubject\timage\tgroup\n\nB\t./raw/b.nii\n007\ta.nii\tx\t\t\n\t\t\n")]
    [InlineData("sep=;\r\"group\";\"image\";\"subject\"\r\"x\";\"a.nii\";\"sub-007\"\r\"\";\"raw/b.nii\";\"B\"")]
    [InlineData(
        ",subject,image,group,mask\n0,=\"007\",a.nii,x,NA\n# the second batch\n"
            + ",subject,image,group,mask\n1,B,\"\"\"raw\\b.nii\"\"\",NA,"
    )]
    [InlineData(
        "subject,image,group,notes\n007\u00A0,a.nii,x,\"moved, twice\nand said \"\"ow\"\"\"\nB,raw/b.nii,,5'11\""
    )]
    public void Each_way_to_save_a_sheet_gives_the_same_scans(string text)
    {
        foreach (Encoding encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode })
        {
            Cohort cohort = Discover(Put("list.csv", encoding.GetBytes(text)));
            Assert.Equal(
                [("sub-007", Folder["a.nii"], "x", null, null), ("sub-B", Folder["raw/b.nii"], null, null, null)],
                cohort.Scans.Select(scan => (scan.Source, scan.Image, scan.Attribute("group"), scan.Mask, scan.Problem))
            );
            Assert.Empty(cohort.Warnings);
        }
    }

    [Theory]
    [InlineData(1252, "Zürich"), InlineData(10000, "Zürich"), InlineData(850, "Zürich"), InlineData(1250, "Łódź")]
    [InlineData(1251, "Тверь"), InlineData(932, "東京表")]
    public void A_legacy_code_page_is_found_by_the_files_that_it_names(int page, string place)
    {
        string image = Put($"{place}/a.nii", "x");
        Cohort cohort = Discover(Put("list.csv", Legacy(page, $"subject;image;site\r\n1;{place}\\a.nii;{place}")));
        Assert.Equal((image, place), (cohort.Scans[0].Image, cohort.Scans[0].Attribute("site")));
        Assert.Empty(cohort.Warnings);
    }

    [Fact]
    public void A_code_page_that_nothing_confirms_is_said_to_be_a_guess()
    {
        Cohort cohort = Discover(Put("list.csv", Legacy(1252, "subject,image\nMüller,a.nii")));
        Assert.Equal("sub-Müller", cohort.Scans[0].Source);
        Assert.Contains("Windows-1252", Assert.Single(cohort.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Columns_name_the_scan_and_its_files_and_the_rest_is_found_beside_it()
    {
        Put("a.bval", "x");
        Scan scan = Read("subject,session,acq,run,image,bvecs,mask\n1,ses-pre,hi,02,a.nii,v.txt,raw/m.nii").Scans[0];
        Assert.Equal(("sub-1_ses-pre_acq-hi_run-02", "sub-1/ses-pre/dwi"), (scan.Source, scan.Folder));
        Assert.Equal((Folder["a.bval"], Folder["v.txt"], Folder["raw/m.nii"]), (scan.Bval, scan.Bvec, scan.Mask));
        Assert.Empty(scan.Attributes);
    }

    [Theory]
    [
        InlineData("../../x"),
        InlineData("a/b"),
        InlineData("a\\b"),
        InlineData(".."),
        InlineData("=1+1"),
        InlineData("\"a\tb\"")
    ]
    [InlineData("\"a\nb\""), InlineData("")]
    public void An_id_that_is_no_plain_label_fails_its_row_and_names_no_folder(string id)
    {
        Cohort cohort = Read($"subject,image\n{id},a.nii\nB,raw/b.nii");
        Assert.Equal(
            [("line-2", "", true), ("sub-B", "sub-B/dwi", null)],
            cohort.Scans.Select(s => (s.Source, s.Folder, s.Problem?.Contains("line 2")))
        );
    }

    [Theory]
    [InlineData("", "no image"), InlineData("gone.nii", "no such file"), InlineData("C:\\data\\a.nii", "Windows drive")]
    [InlineData("raw", "folder")]
    [InlineData("a", "Did you mean a.nii?"), InlineData("a.nii.gz", "Did you mean a.nii?")]
    public void A_faulty_path_fails_its_row(string image, string cause) =>
        Assert.Contains(cause, Read($"subject,image\n1,{image}").Scans[0].Problem, StringComparison.Ordinal);

    [Fact]
    public void A_column_that_was_meant_to_name_files_is_pointed_out()
    {
        Cohort cohort = Read("subject,image,task,grade,Brain mask\n1,a.nii,rest,1.5,m.nii");
        Assert.Matches("'Brain mask'.*Did you mean mask", Assert.Single(cohort.Warnings));
    }

    [Theory]
    [InlineData("id,file\n1,a.nii", "subject and image"), InlineData("subject,image\n", "no scans")]
    [InlineData("subject,image,Image\n1,a.nii", "two columns")]
    [
        InlineData("subject,image\n1,a.nii,extra", "line 2"),
        InlineData("subject,image\nb,a.nii\nB,raw/b.nii", "both be written")
    ]
    [InlineData("subject,image,notes\n1,a.nii,\"tall\n2,raw/b.nii,6'2\"", "quotation mark in line 2")]
    [InlineData("subject,image\n1,\"a.nii", "quotation")]
    public void A_faulty_table_is_refused_with_its_cause(string text, string cause) =>
        AssertRefused(() => Read(text), "list.csv", cause);

    [Fact]
    public void Tables_past_the_limits_are_refused()
    {
        AssertRefused(
            () => Read("subject,image\n" + string.Concat(Enumerable.Repeat("1,a\n", Limits.TableRows + 1))),
            "list.csv",
            "limit"
        );
        using (FileStream sparse = File.Create(Folder["list.csv"]))
            sparse.SetLength(Limits.TableBytes + 1);
        AssertRefused(() => Discover("list.csv"), "list.csv", "limit");
    }

    private static byte[] Legacy(int page, string text) =>
        CodePagesEncodingProvider.Instance.GetEncoding(page)!.GetBytes(text);

    private Cohort Read(string text) => Discover(Put("list.csv", text));
}
