using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Reading;

/// <summary>The diffusion-weighted volumes, of one run or of several joined ones.</summary>
internal sealed class VolumesInput() : InputKind<DiffusionVolumes>("volumes")
{
    protected override bool IsPresent(ScanSetting setting) => setting.Reader.Kind == ScanKind.Diffusion;

    protected override Footprint FootprintOf(ScanSetting setting) =>
        new(setting.Reader.Input.Images.Sum(ImageTiles.BytesToLoad));

    protected override DiffusionVolumes Load(ScanSetting setting, Tiles tiles, Findings findings)
    {
        ScanInput input = setting.Reader.Input;
        ISamples samples =
            input.Runs.Count == 1 ? ImageTiles.Load(tiles, input.Image) : new JoinedSamples(tiles, findings, input);
        return new(input.Image.Grid, input.Volumes, samples, input.Gradients!) { Runs = input.Runs };
    }
}

/// <summary>The user's mask. The mask of a tensor file is read with its tensors instead.</summary>
internal sealed class MaskInput() : InputKind<Field>("mask")
{
    protected override bool IsPresent(ScanSetting setting) =>
        setting.Reader.Kind != ScanKind.Tensors && setting.Reader.Input.Mask is not null;

    protected override Footprint FootprintOf(ScanSetting setting) => ImageTiles.MaskFootprint(setting.Reader.Grid);

    protected override Field Load(ScanSetting setting, Tiles tiles, Findings findings) =>
        ImageTiles.ReadMask(tiles, findings, setting.Reader.Input.Mask!, setting.Reader.Grid);
}

/// <summary>The input, if it is a single 3D image.</summary>
internal sealed class AnatomyInput() : InputKind<Field>("anatomy")
{
    protected override bool IsPresent(ScanSetting setting) => setting.Reader.Kind == ScanKind.Anatomical;

    protected override Footprint FootprintOf(ScanSetting setting) =>
        new(ImageTiles.BytesToLoad(setting.Reader.Input.Image) + new Bytes(setting.Reader.Grid.Shape).Map);

    protected override Field Load(ScanSetting setting, Tiles tiles, Findings findings) =>
        AnatomicalImage.Read(tiles, findings, setting.Reader.Input.Image);
}
