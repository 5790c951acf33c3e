using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tests.Support;

namespace DtiCluster.Formats.Tests.Cohorts;

public sealed class ConvertedFolderTests : Desk
{
    [Fact]
    public void A_folder_from_dcm2niix_is_a_cohort_without_its_unweighted_and_anatomical_images()
    {
        PutScan("in/P01_ep2d_diff_5", Scheme.Bval);
        PutScan("in/P02/ep2d_diff_7", Scheme.Bval);
        PutScan("in/P01_ep2d_diff_PA_6", "0 0 0 0 0 0 0 0");
        Put("in/P01_t1_mprage_2.nii", NiftiFile.Of(1).Bytes);

        Cohort cohort = Discover("in");

        Assert.Equal(["P01_ep2d_diff_5", "P02_ep2d_diff_7"], cohort.Scans.Select(scan => scan.Source));
        Assert.Matches("t1_mprage.*diff_PA", string.Join(' ', cohort.Warnings));
    }

    [Fact]
    public void Dicom_is_refused_with_the_name_of_a_converter()
    {
        Put("in/series/IM0001", [.. new byte[128], .. Bytes("DICM"), .. new byte[400]]);

        AssertRefused(() => Discover("in"), "in", "dcm2niix");
        AssertRefused(() => Open("in/series/IM0001"), "IM0001", "dcm2niix");
    }

    private void PutScan(string stem, string bval)
    {
        Put(stem + ".nii", NiftiFile.Of(Scheme.Volumes).Bytes);
        Put(stem + ".bval", bval);
        Put(stem + ".bvec", Scheme.Bvec);
    }
}
