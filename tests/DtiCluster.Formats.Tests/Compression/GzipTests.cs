using System.IO.Compression;
using System.Runtime.InteropServices;
using DtiCluster.Formats.Compression;

namespace DtiCluster.Formats.Tests.Compression;

public sealed class GzipTests
{
    private static readonly Dictionary<string, Func<Random, int, int, int, float>> Images = new()
    {
        ["noisy brain"] = (random, x, y, z) => InBall(x, y, z, 40) ? (float)random.NextDouble() * 1e-3f : 0,
        ["all noise"] = (random, _, _, _) => (float)(random.NextDouble() - 0.5),
        ["few voxels"] = (random, x, y, z) => InBall(x, y, z, 5) ? (float)random.NextDouble() : 0,
        ["classes"] = (random, x, y, z) => InBall(x, y, z, 40) ? random.Next(1, 4) : 0,
        ["constant"] = (_, x, y, z) => InBall(x, y, z, 40) ? 0.0017f : 0,
        ["repeated rows"] = (_, x, _, z) => MathF.Sin(x + 100 * z),
        ["mirrored"] = (_, x, y, z) => MathF.Sin(Math.Abs(x - 48) + 100 * y + 0.37f * z),
        ["empty"] = (_, _, _, _) => 0,
    };

    public static TheoryData<string> Kinds => [.. Images.Keys];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Joined_slices_are_readable_by_zlib_and_nearly_as_small(string kind)
    {
        var random = new Random(1);
        float[][] slices =
        [
            .. Enumerable
                .Range(0, 40)
                .Select(z =>
                    Enumerable.Range(0, 96 * 96).Select(i => Images[kind](random, i % 96, i / 96, z)).ToArray()
                ),
        ];
        byte[] plain = MemoryMarshal.AsBytes([.. slices.SelectMany(slice => slice)]).ToArray();
        byte[] ours = Join(slices);

        using var theirs = new MemoryStream();
        using (var gzip = new GZipStream(theirs, new ZLibCompressionOptions { CompressionLevel = 6 }, leaveOpen: true))
            gzip.Write(plain);
        Assert.True(plain.AsSpan().SequenceEqual(Unzip(ours)));
        Assert.InRange(ours.Length, 0, 1.1 * theirs.Length);
    }

    [Fact]
    public void Zero_runs_of_every_length_survive()
    {
        var random = new Random(2);
        for (int zeros = 0; zeros < 400; zeros++)
        {
            uint[] words =
            [
                .. new uint[zeros],
                .. Enumerable.Range(0, 600).Select(_ => (uint)random.NextInt64(1, 1L << 32)),
                .. new uint[zeros / 2],
            ];
            byte[] deflated = new byte[NoiseDeflater.MaxBytes(words.Length)];
            Assert.True(NoiseDeflater.TryDeflate(words, deflated, out int length));

            using var inflater = new DeflateStream(
                new MemoryStream([.. deflated[..length], 3, 0]),
                CompressionMode.Decompress
            );
            using var plain = new MemoryStream();
            inflater.CopyTo(plain);
            Assert.Equal(MemoryMarshal.AsBytes(words.AsSpan()).ToArray(), plain.ToArray());
        }
    }

    [Fact]
    public void Counts_that_would_make_a_deep_tree_get_a_complete_code_within_the_limit()
    {
        int[] powers = [.. Enumerable.Range(0, 30).Select(i => 1 << i)];
        var codes = new Bits[powers.Length];
        HuffmanCode.Build(powers, 7, codes);

        Assert.All(codes, code => Assert.InRange(code.Count, 1, 7));
        Assert.Equal(1, codes.Sum(code => Math.Pow(2, -code.Count)));
        Assert.All(codes, code =>
            Assert.Single(codes, other => other.Count >= code.Count && other.Value % (1UL << code.Count) == code.Value)
        );
    }

    private static bool InBall(int x, int y, int z, int radius) =>
        (x - 48) * (x - 48) + (y - 48) * (y - 48) + 5 * (z - 20) * (z - 20) < radius * radius;

    private static byte[] Join(float[][] slices)
    {
        using var file = new MemoryStream();
        var gzip = new GzipJoiner(file);
        foreach (float[] slice in slices)
            gzip.Append(DeflatedBlock.OfFloats(slice));
        gzip.Finish();
        return file.ToArray();
    }

    private static byte[] Unzip(byte[] file)
    {
        using var gzip = new GZipStream(new MemoryStream(file), CompressionMode.Decompress);
        using var plain = new MemoryStream();
        gzip.CopyTo(plain);
        return plain.ToArray();
    }
}
