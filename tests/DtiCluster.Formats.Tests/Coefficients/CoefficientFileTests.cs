using System.IO.Compression;
using System.IO.Hashing;
using DtiCluster.Formats.Coefficients;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Formats.Tests.Coefficients;

public sealed class CoefficientFileTests : IDisposable
{
    private static readonly Grid Grid = new(
        new(5, 3, 2),
        new(Matrix3.Rotation(new(1, 2, 3), 0.4) * Matrix3.Diagonal(2, 2.5, 3), new(1, 2, 3))
    );
    private static readonly CoefficientHeader Header = new(
        Grid,
        Biquaternion.ComplexAxis,
        0.25f,
        0.125f,
        IsStructure: true
    );
    private static readonly int ChecksumAt = (int)CoefficientFile.Length(Grid.Shape.Depth, 0) - sizeof(uint);

    private readonly TempFolder folder = new();

    [Fact]
    public void What_was_written_is_read_back_to_the_nearest_quantum()
    {
        (CoefficientHeader header, Volume spectrum, Volume mask) = Read(Bytes(Header, Blocks()));

        Assert.Equal(Header, header);
        for (int i = 0; i < 8 * 30; i++)
        {
            int z = i / 120;
            int voxel = i / 8 % 15;
            int channel = i % 8;
            Assert.Equal(MathF.Round(4 * Value(z, voxel, channel)) / 4, spectrum[z][channel][voxel]);
            Assert.Equal(voxel % 2, mask[z][0][voxel]);
        }
    }

    [Fact]
    public void A_later_version_is_refused_by_its_number()
    {
        byte[] bytes = Bytes(Header, Blocks());
        bytes[8] = 2;

        Assert.Contains(
            "version 2",
            Assert.Throws<InputException>(() => Read(bytes)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Every_truncation_and_any_addition_is_refused()
    {
        byte[] bytes = Bytes(Header, Blocks());

        Assert.All(Enumerable.Range(0, bytes.Length), length =>
            Assert.Throws<InputException>(() => Read(bytes[..length]))
        );
        Assert.Throws<InputException>(() => Read([.. bytes, 0]));
    }

    [Fact]
    public void A_mutated_file_is_refused_or_reads_as_before()
    {
        float[] original = Values(Bytes(Header, Blocks()));

        Mutations.Run<InputException>([Bytes(Header, Blocks())], bytes => Assert.Equal(original, Values(bytes)));
    }

    [Fact]
    public void A_mutated_header_with_a_correct_checksum_is_refused_or_gives_finite_numbers()
    {
        byte[] valid = Bytes(Header, Blocks());
        byte[] blocks = valid[(ChecksumAt + sizeof(uint))..];

        Mutations.Run<InputException>([valid[..ChecksumAt]], lead =>
            AssertFinite([.. lead, .. BitConverter.GetBytes(Crc32.HashToUInt32(lead)), .. blocks])
        );
    }

    [Fact]
    public void A_mutated_block_with_a_correct_checksum_is_refused_or_gives_finite_numbers()
    {
        byte[][] blocks = Blocks();

        Mutations.Run<InputException>([Inflate(blocks[0])], plain =>
            AssertFinite(Bytes(Header, [Deflate(plain), blocks[1]]))
        );
    }

    [Theory]
    [InlineData(4096, 4096, "block lengths are impossible")]
    [InlineData(5000, 3, "exceeds the limit")]
    [InlineData(-5, 3, "a size of")]
    public void A_size_that_the_file_cannot_hold_is_refused_before_any_slice_is_read(
        int width,
        int height,
        string cause
    )
    {
        File.WriteAllBytes(
            folder["a.dtiq"],
            Bytes(Header with { Grid = Grid with { Shape = new(width, height, 2) } }, Blocks())
        );

        var refusal = Assert.Throws<InputException>(() =>
            CoefficientFile.Open(LocalStorage.Instance, folder["a.dtiq"])
        );

        Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_block_that_unpacks_to_more_than_its_slice_is_refused() =>
        Assert.Throws<InputException>(() =>
            Read(Bytes(Header, [.. Blocks().Select(block => Deflate([.. Inflate(block), .. new byte[1 << 20]]))]))
        );

    public void Dispose() => folder.Dispose();

    /// <summary>
    /// Test values of both signs that encode to between one and four bytes, with every third coefficient dropped.
    /// </summary>
    private static float Value(int z, int voxel, int channel) =>
        voxel % 3 == 0 ? 0 : MathF.Sin(z + voxel + channel) * MathF.Pow(7, channel);

    private static byte[][] Blocks() =>
        [
            .. Enumerable
                .Range(0, Grid.Shape.Depth)
                .Select(z =>
                {
                    Slice spectrum = new(5, 3, 8);
                    Slice mask = new(5, 3, 1);
                    for (int i = 0; i < 8 * 15; i++)
                    {
                        spectrum[i % 8][i / 8] = Value(z, i / 8, i % 8);
                        mask[0][i / 8] = i / 8 % 2;
                    }
                    return CoefficientBlock.Encode(spectrum, mask, Header.Quantum);
                }),
        ];

    private static byte[] Bytes(CoefficientHeader header, byte[][] blocks)
    {
        using var stream = new MemoryStream();
        CoefficientFile.Write(stream, header, blocks);
        return stream.ToArray();
    }

    private static byte[] Inflate(byte[] block)
    {
        using var plain = new MemoryStream();
        using var inflater = new ZLibStream(new MemoryStream(block), CompressionMode.Decompress);
        inflater.CopyTo(plain);
        return plain.ToArray();
    }

    private static byte[] Deflate(byte[] plain)
    {
        using var block = new MemoryStream();
        using (var deflater = new ZLibStream(block, CompressionLevel.Fastest, leaveOpen: true))
            deflater.Write(plain);
        return block.ToArray();
    }

    private void AssertFinite(byte[] bytes) => Assert.True(Values(bytes).All(float.IsFinite));

    private float[] Values(byte[] bytes)
    {
        Volume spectrum = Read(bytes).Spectrum;
        return [.. Enumerable.Range(0, spectrum.Shape.Depth).SelectMany(z => spectrum[z].All.ToArray())];
    }

    private (CoefficientHeader Header, Volume Spectrum, Volume Mask) Read(byte[] bytes)
    {
        File.WriteAllBytes(folder["a.dtiq"], bytes);
        var file = CoefficientFile.Open(LocalStorage.Instance, folder["a.dtiq"]);
        Volume spectrum = new(file.Header.Grid.Shape, 8);
        Volume mask = new(file.Header.Grid.Shape, 1);
        for (int z = 0; z < spectrum.Shape.Depth; z++)
            file.Read(z, spectrum[z], mask[z]);
        return (file.Header, spectrum, mask);
    }
}
