using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Cluster;

public sealed class JournalCheckTests
{
    [Fact]
    public async Task A_coordinator_whose_journal_is_damaged_exits_at_start_up_and_leaves_it_alone()
    {
        const string Content =
            "This is not an SQLite database, although it is long enough to hold the start of a header.";
        using var folder = new TempFolder();
        string journal = folder.Write("state/journal.db", Content);

        using var node = new Child(
            [Child.Product, "node", "--role", "coordinator", "--state", "state", "--port", "0", "--http-port", "0"],
            folder.Root
        );

        Assert.Equal(2, await node.Exit());
        Assert.Contains("journal.db: the journal cannot be used", node.Output, StringComparison.Ordinal);
        Assert.Equal(Content, await File.ReadAllTextAsync(journal));
    }
}
