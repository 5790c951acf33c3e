using DtiCluster.Formats.Compression;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Frequencies;

/// <summary>
/// Measures the size of the .nii.gz file that the save step would write, by encoding it without storing it.
/// </summary>
internal static class SavedSize
{
    public static long Of(Tiles tiles, TensorField field)
    {
        var layout = new NiftiLayout(6);
        float[] toStored = TensorFrames.Congruence(field.Grid.BvecFrame.Transposed);
        using Field stored = tiles.Map(field.Shape, layout.Volumes, (z, slice) =>
            Planes.Mix(field.Values[z], field.Mask[z], toStored, slice)
        );
        IEnumerable<DeflatedBlock> Series(int series) =>
            tiles
                .Collect(field.Shape.Depth, z => layout.Encode(stored[z], series).Stored)
                .Select(block => new DeflatedBlock(block));

        using var counter = new Counter();
        layout.Write(counter, field.Grid, Enumerable.Range(0, layout.Series).SelectMany(Series));
        return counter.Bytes;
    }

    private sealed class Counter : MemoryStream
    {
        public long Bytes { get; private set; }

        public override void Write(ReadOnlySpan<byte> buffer) => Bytes += buffer.Length;

        public override void Write(byte[] buffer, int offset, int count) => Bytes += count;
    }
}
