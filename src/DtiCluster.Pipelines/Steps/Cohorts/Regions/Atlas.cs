using DtiCluster.Formats.Atlases;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>The image of labels, or the mask, that a step's parameter names for one scan.</summary>
internal sealed class Atlas(IStorage storage, StepCall call, Parameter<string> file, Scan scan)
{
    public static readonly Parameter<string> Labels = Parameter.File(
        "labels",
        "An atlas: whole numbers, 0 for no region."
    );

    public static readonly Parameter<bool> Resample = Parameter.Flag(
        "resample",
        false,
        "Take the nearest value from an image that is in the same space, on another grid. By default only after register."
    ) with
    {
        Default = null,
    };

    private readonly bool resamples = call.Get(Resample, call.Available.Space.IsRegistered);
    private readonly string role = file.Name == Labels.Name ? "label image" : file.Name;

    public Image Image { get; } = Image.Open(storage, scan.Expand(call.Get(file)));

    /// <summary>The image that the parameter names for the cohort's first scan. Null if it is not given.</summary>
    public static Atlas? Of(CohortPlan plan, Parameter<string> file) =>
        plan.Call.Has(file) ? new(plan.Storage, plan.Call, file, plan.Scans[0]) : null;

    /// <summary>Each member holds the whole image three times: as it is stored, as floats, and on the grid.</summary>
    public long BytesOn(Grid grid) => 2 * new Bytes(Image.Grid.Shape).Map + new Bytes(grid.Shape).Map;

    public void Check(Grid grid)
    {
        AlignedImage.Check(Image, Image.Grid, role);
        try
        {
            if (!resamples)
                AlignedImage.Check(Image, grid, role);
        }
        catch (InputException fault)
        {
            throw new InputException(
                $"{fault.Message} For an image that is in the scans' space, resample=true does that."
            );
        }
    }

    public Volume ReadLabels(Grid grid) => LabelImage.Round(Read(grid), Image.Path);

    public Volume Read(Grid grid) =>
        resamples ? LabelImage.Resample(Image.ReadAll(), Image.Grid, grid) : AlignedImage.Read(Image, grid, role);
}
