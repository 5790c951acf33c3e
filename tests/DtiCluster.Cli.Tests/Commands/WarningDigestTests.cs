using DtiCluster.Cli.Jobs;

namespace DtiCluster.Cli.Tests.Commands;

public sealed class WarningDigestTests
{
    [Fact]
    public void A_warning_that_many_scans_share_is_printed_once_and_the_rare_one_last()
    {
        var digest = new WarningDigest();
        Assert.True(digest.TryAdd("sub-07: Its gradients are flipped."));
        Assert.False(digest.TryAdd("This pipeline writes nothing: add save."));
        foreach (int scan in new[] { 3, 1, 2 })
            digest.Add($"sub-0{scan}", $"{10 + scan} files such as sub-0{scan}_fa.nii.gz were left.");

        Assert.Equal(
            [
                "3 scans (sub-01, sub-02, sub-03), here sub-01: 11 files such as sub-01_fa.nii.gz were left.",
                "sub-07: Its gradients are flipped.",
            ],
            digest.Lines
        );
    }
}
