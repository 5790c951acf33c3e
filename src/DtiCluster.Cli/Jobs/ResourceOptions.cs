using System.CommandLine;
using DtiCluster.Engine.Messages;
using DtiCluster.Formats.Text;

namespace DtiCluster.Cli.Jobs;

/// <summary>How much of this machine a command may use.</summary>
internal sealed class ResourceOptions
{
    private readonly Option<int?> threads = new("--threads")
    {
        HelpName = "count",
        Description = "Threads to compute on. Default: one per processor, within a container's limit.",
    };

    private readonly Option<string> memory = new("--memory")
    {
        HelpName = "size",
        Description =
            "Memory for scans in progress, such as 500M or 8G. Default: most of the machine's, within a container's limit.",
    };

    public ResourceOptions(Command command)
    {
        command.Options.Add(threads);
        command.Options.Add(memory);
    }

    public Capacity Read(ParseResult parsed)
    {
        Capacity usual = Capacity.Default;
        int count = parsed.GetValue(threads) ?? usual.Threads;
        long bytes = usual.MemoryBytes;
        if (count is < 1 or > Capacity.MostThreads)
            throw new InputException(
                "--threads",
                $"{count} is not between 1 and {Capacity.MostThreads}",
                "Leave it out to use every processor."
            );
        if (parsed.GetValue(memory) is { } size && !Capacity.TryParseSize(size, out bytes))
            throw new InputException("--memory", $"{Prose.Quote(size)} is not a size", "Write it like 500M or 8G.");
        return new(count, bytes);
    }
}
