using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace DtiCluster.Testing;

/// <summary>Feeds a parser seeded corruptions of valid inputs. DTICLUSTER_MUTATIONS sets how many.</summary>
internal static class Mutations
{
    private const long MaxBytes = 256 << 20;
    private static readonly TimeSpan MaxTime = TimeSpan.FromSeconds(20);

    private static readonly string[] Words =
    [
        "0",
        "-0",
        "-1",
        "1",
        "2",
        "7",
        "4096",
        "16384",
        "2147483647",
        "2147483648",
        "1e308",
        "1e-320",
        "nan",
        "inf",
        "",
        " ",
        "\n",
        "\t",
        "\0",
        "none",
        ",",
        ";",
        ":",
        "\"",
        "'",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        "#",
        "..",
        "/",
        "\\",
        "&a ",
        "*a",
        "\\ud800",
        "é",
        "=",
        "- ",
        "? ",
        "!",
    ];

    private static readonly byte[][] Numbers =
    [
        [0, 0, 0, 0],
        [0xFF, 0xFF, 0xFF, 0xFF],
        [0xFF, 0x7F],
        [0, 0x80],
        [0, 0x10],
        [1, 0],
        [0, 0, 0x80, 0x7F],
        [0, 0, 0xC0, 0x7F],
        [1, 0, 0, 0],
    ];

    private static int Count =>
        int.Parse(Environment.GetEnvironmentVariable("DTICLUSTER_MUTATIONS") ?? "1000", CultureInfo.InvariantCulture);

    /// <summary>
    /// Requires each input to give a result or a <typeparamref name="TRefusal"/> within the limits, and both outcomes
    /// to occur.
    /// </summary>
    /// <returns>A summary for the test's output.</returns>
    public static string Run<TRefusal>(IReadOnlyList<byte[]> valid, Action<byte[]> parse)
        where TRefusal : Exception
    {
        foreach (byte[] input in valid)
            parse(input);

        int refused = 0;
        long largest = 0;
        for (int seed = 0; seed < Count; seed++)
        {
            byte[] input = Mutate(valid[seed % valid.Count], new Random(seed));
            long start = Stopwatch.GetTimestamp();
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? fault = Record.Exception(() => parse(input));
            largest = Math.Max(largest, GC.GetAllocatedBytesForCurrentThread() - before);
            refused += fault is null ? 0 : 1;
            if (fault is not (null or TRefusal) || largest > MaxBytes || Stopwatch.GetElapsedTime(start) > MaxTime)
            {
                Assert.Fail(
                    $"Seed {seed} took {largest:N0} bytes and {Stopwatch.GetElapsedTime(start)}: {fault}\n{Convert.ToBase64String(input)}"
                );
            }
        }

        Assert.InRange(refused, 1, Count - 1);
        return $"{Count} inputs, {refused} refused, at most {largest:N0} bytes allocated for one";
    }

    private static int WordLength(List<byte> bytes, int at) =>
        bytes.Skip(at).TakeWhile(b => char.IsAsciiLetterOrDigit((char)b)).Count();

    private static byte[] Mutate(byte[] valid, Random random)
    {
        List<byte> bytes = [.. valid];
        for (int edits = 1 + random.Next(random.Next(6)); edits > 0 && bytes.Count > 0; edits--)
        {
            // Favour the start of the file, where the header controls the parser's decisions.
            int at = random.Next(random.Next(2) == 0 ? bytes.Count : Math.Min(bytes.Count, 560));
            int length = Math.Min(1 + random.Next(1 << random.Next(7)), bytes.Count - at);
            (int Removed, byte[] Inserted) edit = random.Next(16) switch
            {
                < 3 => (1, [(byte)(bytes[at] ^ (1 << random.Next(8)))]),
                < 5 => (1, [(byte)random.Next(256)]),
                < 8 when Numbers[random.Next(Numbers.Length)] is var number => (
                    Math.Min(number.Length, bytes.Count - at),
                    number
                ),
                < 12 => (WordLength(bytes, at), Encoding.UTF8.GetBytes(Words[random.Next(Words.Length)])),
                12 => (length, []),
                13 => (0, [.. bytes.GetRange(at, length)]),
                14 => (0, [.. Enumerable.Repeat(bytes.GetRange(at, length), random.Next(300)).SelectMany(run => run)]),
                _ => (bytes.Count - at, []),
            };
            bytes.RemoveRange(at, edit.Removed);
            bytes.InsertRange(at, edit.Inserted);
        }

        return [.. bytes];
    }
}
