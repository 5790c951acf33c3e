using System.Numerics.Tensors;
using DtiCluster.Formats.Coefficients;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Biquaternions;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Reading;

/// <summary>Reads the tensors that the compress step stored as Fourier coefficients.</summary>
internal sealed class CoefficientReader : ScanReader
{
    private readonly CoefficientFile file;
    private readonly Image? userMask;

    public CoefficientReader(IStorage storage, Scan scan)
    {
        file = CoefficientFile.Open(storage, scan.Image);
        if (scan.Mask is null)
            return;
        userMask = Image.Open(storage, scan.Mask);
        AlignedImage.Check(userMask, Grid, "mask");
    }

    public override Grid Grid => file.Header.Grid;

    public override ScanKind Kind => ScanKind.Tensors;

    public override IReadOnlyList<string> Files => [file.Path, .. userMask?.Files ?? []];

    public override IReadOnlyList<string> Warnings => userMask?.Warnings ?? [];

    public override Footprint PlanTensors()
    {
        var bytes = new Bytes(Grid.Shape);
        long spectra = Field.BytesToTranspose(Grid.Shape, BiquaternionTransform.Channels);
        long userMasks = userMask is null ? 0 : bytes.Map;
        return new(spectra + bytes.MaskedTensors + userMasks, userMasks);
    }

    public override TensorsRead ReadTensors(Tiles tiles, Findings findings)
    {
        CoefficientHeader header = file.Header;
        Field mask = tiles.NewField(Grid.Shape, 1);
        Field spectrum = tiles.Map(Grid.Shape, BiquaternionTransform.Channels, (z, slice) =>
            file.Read(z, slice, mask.Allocate(z))
        );
        Field values = new BiquaternionTransform(header.Axis).Inverse.Apply(tiles, spectrum, channels: 6);
        Field? allowed = userMask is null ? null : ImageTiles.ReadMask(tiles, findings, userMask, Grid);
        tiles.ForEach(Grid.Shape.Depth, z =>
        {
            Masks.Clear(mask[z], (allowed ?? mask)[z]);
            Masks.Clear(values[z], mask[z]);
            LogDomain.FromLog(values[z], mask[z], header.Unit, values[z]);
            if (!TensorPrimitives.IsFiniteAll<float>(values[z].All))
                throw CoefficientFile.Damaged(file.Path, "its coefficients are too large to be those of tensors");
        });
        var tensors = new TensorField(Grid, values, mask)
        {
            Model = header.IsStructure ? TensorModel.Structure : TensorModel.Tensor,
            Unit = header.Unit,
            Protocol = ScanProtocol.Of(Grid),
            Interpretation = "Reconstructed from quantised biquaternion Fourier coefficients.",
        };
        return new(tensors, Frame: null);
    }
}
