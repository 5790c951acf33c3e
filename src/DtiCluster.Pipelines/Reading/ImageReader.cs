using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Reading;

/// <summary>Reads a scan from a NIfTI, MRtrix or NRRD image.</summary>
internal sealed class ImageReader(ScanInput input) : ScanReader
{
    public override Grid Grid => input.Image.Grid;

    public override ScanKind Kind => input.Kind;

    public override IReadOnlyList<string> Files => input.Files;

    public override IReadOnlyList<string> Warnings => input.Warnings;

    public override ScanInput Input => input;

    public override IEnumerable<string> Inspect() => Kind == ScanKind.Tensors ? Remarks(input.ReadConvention()) : [];

    public override Footprint PlanTensors()
    {
        var bytes = new Bytes(Grid.Shape);
        long wholeMask = input.Mask is null ? 0 : bytes.Map;
        return new(ImageTiles.BytesToLoad(input.Image) + bytes.MaskedTensors, wholeMask);
    }

    /// <summary>Reads the tensors. Their mask is the finite, non-zero tensors within the user's mask.</summary>
    public override TensorsRead ReadTensors(Tiles tiles, Findings findings)
    {
        Samples samples = ImageTiles.Load(tiles, input.Image);
        TensorConvention convention = tiles.Compute(() => input.ReadConvention(samples));
        foreach (string warning in Remarks(convention))
            findings.Warn(warning);

        Field mask = input.Mask is null
            ? tiles.Map(Grid.Shape, 1, (_, slice) => slice[0].Fill(1))
            : ImageTiles.ReadMask(tiles, findings, input.Mask, Grid);
        Field tensors = tiles.Map(Grid.Shape, 6, (z, slice) =>
        {
            using var stored = new BorrowedSlice(slice.Width, slice.Height, input.Image.Volumes);
            for (int volume = 0; volume < input.Image.Volumes; volume++)
                samples.Read(volume, z, stored.Slice[volume]);
            if (convention.ConfidenceVolume is { } confidence)
                ExcludeLowConfidence(stored.Slice[confidence], mask[z][0]);
            Planes.Mix(stored.Slice, mask[z], convention.ToWorld, slice);
            Masks.OfValues(slice, mask[z]);
            Masks.Clear(slice, mask[z]);
        });
        var field = new TensorField(Grid, tensors, mask)
        {
            Interpretation = convention.Explanation,
            Protocol = ScanProtocol.Of(Grid),
        };
        return convention.StructureUnit is { } unit
            ? new(field with { Model = TensorModel.Structure, Unit = unit }, Frame: null)
            : new(field, convention.Frame);
    }

    private static IEnumerable<string> Remarks(TensorConvention convention) =>
        convention.Inferred ? convention.Warnings.Prepend(convention.Explanation) : convention.Warnings;

    /// <summary>Removes voxels whose confidence is below one half from the mask, following Teem's convention.</summary>
    private static void ExcludeLowConfidence(ReadOnlySpan<float> confidence, Span<float> mask)
    {
        for (int voxel = 0; voxel < mask.Length; voxel++)
            mask[voxel] = confidence[voxel] >= 0.5f ? mask[voxel] : 0;
    }
}
