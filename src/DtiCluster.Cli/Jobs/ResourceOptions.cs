using System.CommandLine;
using DtiCluster.Engine.Messages;
using DtiCluster.Formats.Text;

namespace DtiCluster.Cli.Jobs;

/// <summary>The options that limit a command's threads and memory.</summary>
internal sealed class ResourceOptions
{
    private const long Megabyte = 1 << 20;

    private readonly Option<int?> threads = new("--threads", "--nprocs", "--n_cpus")
    {
        HelpName = "count",
        Description = "The number of compute threads. Default: one per processor, within a container's limit.",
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

        if (count is < 1 or > Capacity.MaxThreads)
            throw new InputException(
                "--threads",
                $"{count} is not between 1 and {Capacity.MaxThreads}",
                "Leave it out to use every processor."
            );
        return new(count, parsed.GetValue(memory) is { } size ? ReadMemory(memory.Name, size) : usual.MemoryBytes);
    }

    /// <summary>
    /// Parses a memory size. A number without a unit is bytes, unless no scan could fit in so little; it is then
    /// megabytes, as in Slurm.
    /// </summary>
    /// <param name="source">The option or configuration line that gave the size.</param>
    public static long ReadMemory(string source, string size)
    {
        if (!Capacity.TryParseSize(size, out long bytes))
            throw new InputException(source, $"{Prose.Quote(size)} is not a size", "Write it like 500M or 8G.");
        if (!size.Trim().All(char.IsAsciiDigit))
            return bytes;
        bool inMegabytes = bytes < Megabyte;
        Console.Error.WriteLine(
            $"note: {source} {bytes} has no unit, and was read as {(inMegabytes ? "megabytes" : "bytes")}. Write it like 500M or 8G."
        );
        return inMegabytes ? bytes * Megabyte : bytes;
    }
}
