using System.Numerics;
using System.Runtime.InteropServices;
using DtiCluster.Formats.Streamlines;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Storage.FileSystem;
using Xunit.Abstractions;

namespace DtiCluster.Formats.Tests.Streamlines;

public sealed class TractogramFileTests(ITestOutputHelper output) : IDisposable
{
    // A grid of sagittal slices, whose axes run posterior, superior and left.
    private static readonly Grid Grid = new(
        new(10, 20, 30),
        new(new(new(0, -2, 0), new(0, 0, 3), new(-4, 0, 0)), new(5, 6, 7))
    );
    private static readonly Tractogram Lines = new([
        new Vector3[] { new(5, 6, 7), new(1, 4, 10) },
        new Vector3[] { new(0), new(1), new(2) },
    ]);

    private readonly TempFolder folder = new();

    [Fact]
    public void A_trk_counts_millimetres_from_the_first_voxels_corner()
    {
        byte[] trk = Bytes(stream => TrkFormat.Write(stream, Lines, Grid));

        Assert.Equal("PSL\0"u8, trk.AsSpan(948, 4));
        Assert.Equal([1, 1.5f, 2, 3, 4.5f, 6], MemoryMarshal.Cast<byte, float>(trk.AsSpan(1004, 24)).ToArray());
    }

    [Fact]
    public void No_corruption_breaks_the_readers() =>
        output.WriteLine(
            Mutations.Run<InputException>(
                [
                    Bytes(stream => TckFormat.Write(stream, Lines, 1)),
                    Bytes(stream => TrkFormat.Write(stream, Lines, Grid)),
                ],
                bytes =>
                {
                    File.WriteAllBytes(folder["lines"], bytes);
                    TractogramFile.Read(LocalStorage.Instance, folder["lines"]);
                }
            )
        );

    public void Dispose() => folder.Dispose();

    private static byte[] Bytes(Action<Stream> write)
    {
        using var stream = new MemoryStream();
        write(stream);
        return stream.ToArray();
    }
}
