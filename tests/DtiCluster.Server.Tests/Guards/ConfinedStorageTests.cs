using DtiCluster.Contracts;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Server.Guards;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Server.Tests.Guards;

public sealed class ConfinedStorageTests : IDisposable
{
    private const string Outside = "outside the node's data roots";

    private readonly TempFolder folder = new();
    private readonly ConfinedStorage storage;

    public ConfinedStorageTests()
    {
        folder.Write("root/inside.txt", "inside");
        folder.Write("second/shared.txt", "shared");
        folder.Write("root-private/secret.txt", "secret");
        Link("root/to-secret", "../root-private/secret.txt");
        Link("root/to-private", At("root-private"));
        Link("root/to-nothing", "../root-private/new.txt");
        Link("root/chain", "to-secret");
        Link("root/to-second", "../second");
        Link("root/up-from-link", "to-second/../root-private/secret.txt");
        Link("root/circle", "circle");
        Link("root-private/back-in", "../root/inside.txt");
        Link("alias", "root");
        storage = new(LocalStorage.Instance, [At("alias"), At("second") + "/"]);
    }

    [Theory]
    [InlineData("root/inside.txt", "inside")]
    [InlineData("alias/inside.txt", "inside")]
    [InlineData("root/missing/../inside.txt", "inside")]
    [InlineData("root/to-second/shared.txt", "shared")]
    public void A_path_that_ends_in_a_root_is_read(string path, string text)
    {
        using var reader = new StreamReader(storage.OpenRead(At(path)));
        Assert.Equal(text, reader.ReadToEnd());
    }

    [Theory]
    [InlineData("root-private/secret.txt")]
    [InlineData("root/../root-private/secret.txt")]
    [InlineData("root/to-secret")]
    [InlineData("root/chain")]
    [InlineData("root/up-from-link")]
    [InlineData("root/to-private/secret.txt")]
    [InlineData("root/to-private/not/there/yet")]
    [InlineData("root/to-nothing")]
    public void Every_access_that_ends_outside_is_refused(string relative)
    {
        string path = At(relative);
        string inside = At("root/inside.txt");
        Action[] accesses =
        [
            () => storage.Describe(path),
            () => storage.List(path),
            () => storage.OpenRead(path),
            () => storage.Create(path),
            () => storage.CreateFolder(path),
            () => storage.Move(inside, path),
            () => storage.Move(path, inside),
            () => storage.Delete(path),
            () => storage.TryLock(path),
        ];

        Assert.All(accesses, access => Assert.Contains(Outside, Assert.Throws<InputException>(access).Message));
        Assert.Equal(
            ["back-in", "secret.txt"],
            Directory.GetFileSystemEntries(At("root-private")).Select(Path.GetFileName).Order()
        );
        Assert.Equal("secret", File.ReadAllText(At("root-private/secret.txt")));
    }

    [Fact]
    public void A_link_that_lies_outside_cannot_be_removed_by_pointing_inside() =>
        Assert.Throws<InputException>(() => storage.Delete(At("root-private/back-in")));

    [Fact]
    public void Deleting_a_folder_does_not_follow_the_links_in_it()
    {
        Link("root/work/out", At("root-private"));
        storage.Delete(At("root/work"));
        Assert.True(File.Exists(At("root-private/secret.txt")));
    }

    [Fact]
    public void Link_loops_relative_paths_and_missing_roots_are_explained()
    {
        Assert.Contains(
            "form a loop",
            Assert.Throws<InputException>(() => storage.Describe(At("root/circle"))).Message
        );
        Assert.Contains("not a full path", Assert.Throws<InputException>(() => storage.Describe("inside.txt")).Message);
        Assert.Contains(
            "not a folder",
            Assert.Throws<InputException>(() => new ConfinedStorage(LocalStorage.Instance, [At("none")])).Message
        );
    }

    [Fact]
    public void A_manifest_row_that_points_outside_fails_its_scan()
    {
        var job = new Job(
            "job",
            new(
                folder.Write("root/list.csv", "subject,image\n01,../root-private/secret.txt\n"),
                At("root/out"),
                ["fit"]
            )
        );
        var workload = new Workload(storage);

        using IOpenJob open = workload.Open(job);

        Assert.Contains(Outside, workload.Prepare(job, open.NextStage([])!.Items.Single()).Settled?.Error);
    }

    [Theory]
    [InlineData("s3://study/data-private/a")]
    [InlineData("s3://study/data/../a")]
    [InlineData("s3://study")]
    [InlineData("s3://other/data/a")]
    [InlineData("/data/a")]
    public void A_root_in_a_bucket_ends_at_its_prefix(string path)
    {
        // No request is made: the path is refused first.
        var confined = new ConfinedStorage(LocalStorage.Instance, ["s3://study/data/"]);

        Assert.Equal("s3://study/data/a", confined.Confine("s3://study/data/./a"));
        Assert.Contains(Outside, Assert.Throws<InputException>(() => confined.OpenRead(path)).Message);
        Assert.Contains(Outside, Assert.Throws<InputException>(() => confined.Results(path, "job").Begin("a")).Message);
        Assert.Throws<InputException>(() => storage.Confine("s3://study/data/a"));
    }

    public void Dispose() => folder.Dispose();

    private string At(string relative) => Path.Combine(folder.Root, relative);

    private void Link(string name, string target) => File.CreateSymbolicLink(folder[name], target);
}
