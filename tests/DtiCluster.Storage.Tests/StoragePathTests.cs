namespace DtiCluster.Storage.Tests;

public sealed class StoragePathTests
{
    [Theory]
    [InlineData("S3://b//x/./y/", "/data", "s3://b/x/y")]
    [InlineData("../masks/m.nii", "s3://b/lists", "s3://b/masks/m.nii")]
    [InlineData("../../../other", "s3://b/lists", "s3://b/other")]
    [InlineData("s3://c/x", "s3://b", "s3://c/x")]
    [InlineData("/data/x", "s3://b", "/data/x")]
    [InlineData("../x", "/data/lists", "/data/x")]
    public void A_path_is_resolved_within_its_bucket(string path, string folder, string full) =>
        Assert.Equal(full, StoragePath.Full(path, folder));

    [Theory]
    [InlineData("s3://b/x/y", "s3://b/x")]
    [InlineData("s3://b/x", "s3://b")]
    [InlineData("s3://b", null)]
    [InlineData("/x/y", "/x")]
    public void Parents_end_at_the_bucket(string path, string? parent) =>
        Assert.Equal(parent, StoragePath.Parent(path));

    [Fact]
    public void An_address_does_not_lie_in_the_working_folder()
    {
        Assert.Null(StoragePath.Way(Environment.CurrentDirectory, "s3://b/x"));
        Assert.Null(StoragePath.Way("s3://b/x", "s3://b/xy"));
        Assert.Equal(["y", "z"], StoragePath.Way("s3://b/x", "s3://b/x/y/z")!);
    }

    [Theory]
    [InlineData("s3://")]
    [InlineData("s3:///hunter2")]
    [InlineData("s3://id:hunter2@bucket/x")]
    [InlineData("s3://id:hunter2/hunter2@bucket/x")]
    public void An_address_without_a_bucket_is_refused_and_not_repeated(string address) =>
        Assert.DoesNotContain("hunter2", Assert.Throws<InputException>(() => StoragePath.Full(address)).Message);
}
