using System.Globalization;

namespace DtiCluster.Engine.Messages;

/// <summary>The resources that one worker may use.</summary>
/// <param name="MemoryBytes">The budget for scans in progress. It excludes the memory of the process itself.</param>
internal sealed record Capacity(int Threads, long MemoryBytes)
{
    public const int MaxThreads = 1024;

    private const string Prefixes = "KMGT";

    /// <summary>
    /// All processors and three quarters of the memory. The runtime applies a container's limits to both.
    /// </summary>
    public static Capacity Default =>
        new(Environment.ProcessorCount, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3);

    /// <summary>
    /// The number of items that may run at once. It is one more than the threads, which keeps them busy while an item
    /// waits for files or messages.
    /// </summary>
    public int Slots => Threads + 1;

    /// <summary>Reads sizes such as 512M, 1.5GB and 4Gi. Every prefix is a power of 1024.</summary>
    public static bool TryParseSize(string text, out long bytes)
    {
        ReadOnlySpan<char> number = text.Trim().ToUpperInvariant();
        number =
            number is [.., 'I', 'B'] ? number[..^2]
            : number is [.., 'I' or 'B'] ? number[..^1]
            : number;
        int power = number.IsEmpty ? 0 : Prefixes.IndexOf(number[^1], StringComparison.Ordinal) + 1;
        bool valid = double.TryParse(
            power > 0 ? number[..^1] : number,
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out double count
        );
        double size = count * Math.Pow(1024, power);
        bytes = valid && size is >= 1 and < long.MaxValue ? (long)size : 0;
        return bytes > 0;
    }

    /// <summary>Formats a size as --memory accepts it, rounded up to whole mebibytes.</summary>
    public static string FormatSize(long bytes) => $"{(bytes + (1 << 20) - 1) >> 20}M";
}
