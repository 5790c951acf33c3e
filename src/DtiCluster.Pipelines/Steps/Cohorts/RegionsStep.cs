using System.Globalization;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Steps.Embedding;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts;

internal sealed class RegionsStep : Step
{
    private const string Role = "label image";

    // Beyond this, single precision would merge neighbouring labels.
    private const int LargestLabel = (1 << 24) - 1;

    private static readonly Dictionary<string, Measure> Scalars = Enum.GetValues<Measure>()
        .Where(measure => TensorMaps.ChannelsOf(measure) == 1)
        .ToDictionary(Parameter.Word);

    private static readonly string[] Words = [.. Scalars.Keys, DiffusionMapStep.Mean.Name];

    /// <summary>One scan's rows of the table.</summary>
    private static readonly ValueKind<string[][]> Rows = new(
        "regions",
        new JsonCache<string[][]>(CacheJson.Default.Rows)
    );

    private static readonly Parameter<string> Labels = Parameter.File(
        "labels",
        "Whole numbers on the field's grid, 0 for no region. The path may hold {subject}, {session} or {source}."
    ) with
    {
        Required = true,
    };

    private static readonly Parameter<string[]> Names = Parameter.Several(
        "names",
        "fa,md",
        "The maps to measure. dm needs a diffusion-map step just before.",
        Words,
        Words
    );

    public override string Name => "regions";

    public override string Summary =>
        "Writes a table of each map's mean and standard deviation in each labelled region of each scan.";

    public override string MethodsText =>
        "The mean and the standard deviation of each map were taken in labelled regions";

    public override string Example => "regions labels=atlas.nii.gz names=fa,md,rd";

    protected override IReadOnlyList<Parameter> Parameters => [Labels, Names];

    public override bool WritesFiles => true;

    public override IReadOnlyList<Part> Parts(StepCall call) =>
        [
            new ScanPart(Plan, MeasureScan)
            {
                Takes = NeedsDiffusionMap(call) ? [.. Takes, DiffusionMapStep.Mean.Kind] : Takes,
                Gives = [Rows],
            },
            new CohortPart(plan => plan.Demand(blocks: 1, 0, 0), WriteTable) { Takes = [Rows] },
        ];

    public override IEnumerable<string> Writes(StepCall call) =>
        [call.Desc is { } desc ? $"desc-{desc}_regions.tsv" : "regions.tsv"];

    private static bool NeedsDiffusionMap(StepCall call) => call.Get(Names).Contains(DiffusionMapStep.Mean.Name);

    private static Footprint Plan(StepPlan plan)
    {
        Image labels = Open(plan.Setting, plan.Call);
        AlignedImage.Check(labels, plan.Grid, Role);
        plan.DependsOn(labels.Files);
        // Each member holds the labels whole: as they are stored, as floats, and reordered.
        const int Copies = 3;
        return new(0, Copies * plan.Bytes.Map);
    }

    private static void MeasureScan(StepContext context)
    {
        TensorField field = context.Tensors;
        string[] names = context.Call.Get(Names);
        Image image = Open(context.Setting, context.Call);
        Volume labels = context.Tiles.Compute(() => AlignedImage.Read(image, field.Grid, Role));
        Field? diffusionMap = NeedsDiffusionMap(context.Call) ? context.Take(DiffusionMapStep.Mean.Kind) : null;
        Tally[][] tallies = context.Tiles.Collect<Tally>(field.Shape.Depth, z =>
        {
            Dictionary<int, List<int>> regions = Regions(labels[z], field.Mask[z], image.Path);
            using var map = new BorrowedSlice(field.Shape.Width, field.Shape.Height, 1);
            Slice MapOf(string name)
            {
                if (name == DiffusionMapStep.Mean.Name)
                    return diffusionMap![z];
                new TensorMaps(Scalars[name]) { Unit = field.Unit }.Compute(field.Values[z], field.Mask[z], map.Slice);
                return map.Slice;
            }

            return regions.Count == 0
                ? []
                :
                [
                    .. names
                        .Select(MapOf)
                        .SelectMany(
                            (values, k) =>
                                regions.Select(region => new Tally(
                                    region.Key,
                                    k,
                                    Moments.Of(values[0], [.. region.Value])
                                ))
                        ),
                ];
        });

        string[][] rows =
        [
            .. tallies
                .SelectMany(slice => slice)
                .GroupBy(tally => tally.Label)
                .OrderBy(region => region.Key)
                .Select(RowOf),
        ];
        if (rows.All(row => row[1] == "0"))
        {
            context.Findings.Warn(
                $"No region of {Path.GetFileName(image.Path)} has a voxel inside the mask. Check that it belongs to this scan."
            );
        }
        context.Give(Rows, rows);
    }

    private void WriteTable(CohortContext context) =>
        context.WriteFile(Writes(context.Call).Single(), stream =>
            Tsv.Write(
                stream,
                [
                    "source",
                    "label",
                    "voxels",
                    .. context.Call.Get(Names).SelectMany(name => new[] { $"{name}_mean", $"{name}_sd" }),
                ],
                context.Plan.Scans.SelectMany(scan =>
                    context.Read(Rows, scan).Select(IReadOnlyList<string> (row) => [scan.Source, .. row])
                )
            )
        );

    private static Image Open(ScanSetting setting, StepCall call) =>
        Image.Open(setting.Storage, setting.Expand(call.Get(Labels)));

    /// <summary>Each label of the slice, with those of its voxels that lie in the mask.</summary>
    private static Dictionary<int, List<int>> Regions(Slice labels, Slice mask, string path)
    {
        Dictionary<int, List<int>> regions = [];
        for (int voxel = 0; voxel < labels.Voxels; voxel++)
        {
            float label = labels[0][voxel];
            if (label is 0 or float.NaN)
                continue;
            if (!float.IsInteger(label) || Math.Abs(label) > LargestLabel)
            {
                throw new InputException(
                    path,
                    $"it holds {label}, and a label is a whole number up to {LargestLabel}",
                    float.IsInteger(label)
                        ? "Renumber the labels from 1."
                        : "Resample labels with nearest-neighbour interpolation."
                );
            }

            if (!regions.TryGetValue((int)label, out List<int>? voxels))
                regions[(int)label] = voxels = [];
            if (mask[0][voxel] > 0)
                voxels.Add(voxel);
        }

        return regions;
    }

    private static string[] RowOf(IGrouping<int, Tally> region)
    {
        Moments[] maps =
        [
            .. region.GroupBy(
                tally => tally.Map,
                (_, slices) => slices.Select(tally => tally.Values).Aggregate((a, b) => a + b)
            ),
        ];
        return
        [
            region.Key.ToString(CultureInfo.InvariantCulture),
            maps[0].Count.ToString(CultureInfo.InvariantCulture),
            .. maps.SelectMany(map => new[] { map.Mean, map.StandardDeviation }).Select(Findings.Cell),
        ];
    }

    private readonly record struct Tally(int Label, int Map, Moments Values);
}
