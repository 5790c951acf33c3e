using System.Globalization;

namespace DtiCluster.Engine.Messages;

/// <summary>What one worker may use.</summary>
/// <param name="MemoryBytes">The budget for scans in progress. The process itself comes on top.</param>
internal sealed record Capacity(int Threads, long MemoryBytes)
{
    public const int MostThreads = 1024;

    private const string Prefixes = "KMGT";

    /// <summary>
    /// Every processor, and most of the memory. The runtime reports both within a container's limits.
    /// </summary>
    public static Capacity Default =>
        new(Environment.ProcessorCount, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3);

    /// <summary>
    /// How many scans may be in progress: one more than threads, to fill the gaps while another waits for files or
    /// messages.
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

    /// <summary>Rounded up to whole mebibytes, in the form that --memory takes.</summary>
    public static string FormatSize(long bytes) => $"{(bytes + (1 << 20) - 1) >> 20}M";
}
