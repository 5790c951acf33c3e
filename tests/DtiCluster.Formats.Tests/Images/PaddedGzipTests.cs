using DtiCluster.Formats.Tests.Support;

namespace DtiCluster.Formats.Tests.Images;

public sealed class PaddedGzipTests : Desk
{
    [Theory]
    [InlineData(1)]
    [InlineData(512)]
    [InlineData(100_000)]
    public void Zeros_between_members_and_after_the_last_are_accepted(int zeros)
    {
        byte[] plain = new NiftiFile().Bytes;
        PutAsIs(
            "x.nii.gz",
            [
                .. Gzip(plain[..100]),
                .. new byte[zeros],
                .. Gzip(plain[100..500]),
                .. new byte[zeros],
                .. Gzip(plain[500..]),
                .. new byte[zeros],
            ]
        );

        Pattern.AssertHeldBy(Open("x.nii.gz"));
    }

    [Fact]
    public void Zeros_in_place_of_the_last_member_are_a_truncation()
    {
        PutAsIs("x.nii.gz", [.. Gzip(new NiftiFile().Bytes[..500]), .. new byte[512]]);

        AssertRefused(() => Open("x.nii.gz").ReadAll(), "x.nii.gz");
    }
}
