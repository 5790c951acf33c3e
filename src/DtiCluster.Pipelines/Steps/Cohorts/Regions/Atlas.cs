using DtiCluster.Contracts;
using DtiCluster.Formats.Atlases;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>The label image that a step names, for one scan.</summary>
internal sealed class Atlas(IStorage storage, JobRequest request, StepCall call, Scan scan)
{
    public static readonly Parameter<string> Labels = Parameter.File(
        "labels",
        "An atlas: whole numbers, 0 for no region."
    );

    public static readonly Parameter<bool> Resample = Parameter.Flag(
        "resample",
        false,
        "Take the nearest label from an atlas that is in the same space, on another grid. By default only after register."
    ) with
    {
        Default = null,
    };

    private const string Role = "label image";

    private readonly bool resamples = call.Get(
        Resample,
        EarlierSteps.Of(call, request).Any(earlier => earlier.Step.Name == "register")
    );

    public Image Image { get; } = Image.Open(storage, scan.Expand(call.Get(Labels)));

    /// <summary>The first scan's.</summary>
    public static Atlas Of(CohortPlan plan) => new(plan.Storage, plan.Request, plan.Call, plan.Scans[0]);

    /// <summary>Each member holds the labels whole: as they are stored, as floats, and on the grid.</summary>
    public long BytesOn(Grid grid) => 2 * new Bytes(Image.Grid.Shape).Map + new Bytes(grid.Shape).Map;

    public void Check(Grid grid)
    {
        AlignedImage.Check(Image, Image.Grid, Role);
        try
        {
            if (!resamples)
                AlignedImage.Check(Image, grid, Role);
        }
        catch (InputException fault)
        {
            throw new InputException(
                $"{fault.Message} For an atlas that is in the scans' space, resample=true does that."
            );
        }
    }

    public Volume Read(Grid grid)
    {
        Volume labels = resamples
            ? LabelImage.Resample(Image.ReadAll(), Image.Grid, grid)
            : AlignedImage.Read(Image, grid, Role);
        LabelImage.Check(labels, Image.Path);
        return labels;
    }

    /// <summary>Warns where the names do not seem to belong to this image.</summary>
    public IEnumerable<string> Doubts(IReadOnlyDictionary<int, string> names)
    {
        if (names.Count == 0)
            yield break;
        string file = Path.GetFileName(Image.Path);
        SortedDictionary<int, Vec3> centres = LabelImage.Centres(Image.ReadAll(), Image.Grid);
        if (centres.Keys.Where(label => !names.ContainsKey(label)).ToArray() is [_, ..] nameless)
            yield return $"These labels of {file} have no name: {Prose.List(nameless)}. Check that the table belongs to it.";

        var named = centres
            .Where(region => names.ContainsKey(region.Key))
            .Select(region => (names[region.Key], region.Value.X));
        if (Hemispheres.Mirrored(named) is [_, ..] mirrored)
        {
            yield return $"In {file}, regions named right lie to the left of those named left "
                + $"({mirrored.Length}, such as {Prose.Quote(mirrored[0])}). "
                + "The image or its names are mirrored, so check them before you report a side. "
                + "If the names are at fault, swap left and right in a copy of their table, and give that as lut=.";
        }
    }
}
