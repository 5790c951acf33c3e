using DtiCluster.Formats.Atlases;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>What happens to labels that the table of names lacks.</summary>
internal enum UnnamedLabels
{
    Keep,
    Drop,
}

/// <summary>The names of a step's labels: from its table, or from those beside its label images.</summary>
internal sealed class RegionNames
{
    public static readonly Parameter<string> Lut = Parameter.File(
        "lut",
        "The labels' names: BIDS's index and name, FSL's XML, or FreeSurfer's, MRIcron's or ITK-SNAP's text. "
            + "By default a table with the label image's name."
    );

    public static readonly Parameter<UnnamedLabels> Unnamed = Parameter.Choice<UnnamedLabels>(
        "unnamed",
        "Whether labels that have no name are measured and tested, or left out."
    );

    private readonly bool dropsUnnamed;
    private readonly Dictionary<int, string> names = [];
    private readonly List<string> warnings = [];

    public RegionNames(IStorage storage, StepCall call, IReadOnlyList<Scan> scans)
    {
        IEnumerable<string> Paths(Parameter<string> file) =>
            call.Has(file) ? scans.Select(scan => scan.Expand(call.Get(file))).Distinct() : [];
        Files = call.Has(Lut)
            ? [.. Paths(Lut)]
            : [.. Paths(Atlas.Labels).Select(image => LookUpTable.Beside(storage, image)).OfType<string>()];
        try
        {
            foreach (string path in Files)
                Add(LookUpTable.Read(storage, path));
        }
        catch (InputException fault) when (!call.Has(Lut))
        {
            // A file that merely lies beside the image may be anything.
            names.Clear();
            warnings.Add($"The regions have no names. {fault.Message}");
        }

        dropsUnnamed = call.Get(Unnamed, UnnamedLabels.Keep) == UnnamedLabels.Drop;
        if (dropsUnnamed && names.Count == 0)
            throw call.Refusal(
                "unnamed=drop would leave out every region, because none has a name",
                "Give a table of names with lut=."
            );
    }

    public IReadOnlyList<string> Files { get; }

    /// <summary>A label's name, or its number if it has none.</summary>
    public string this[int label] => names.GetValueOrDefault(label, $"{label}");

    /// <summary>The warnings about one scan's atlas and its names, for a dry run.</summary>
    public static IEnumerable<string> Warnings(ScanSetting setting, StepCall call) =>
        call.Has(Atlas.Labels)
            ? new RegionNames(setting.Storage, call, [setting.Scan]).Warnings(
                new(setting.Storage, call, Atlas.Labels, setting.Scan)
            )
            : [];

    public bool Includes(int label) => !dropsUnnamed || names.ContainsKey(label);

    public void Warn(CohortContext context, Atlas atlas)
    {
        foreach (string warning in context.Tiles.Compute(() => Warnings(atlas).ToList()))
            context.Findings.Warn(warning);
    }

    /// <summary>Warns where the names do not seem to belong to the image.</summary>
    private IEnumerable<string> Warnings(Atlas atlas)
    {
        foreach (string warning in warnings)
            yield return warning;
        if (names.Count == 0)
            yield break;
        string file = Path.GetFileName(atlas.Image.Path);
        SortedDictionary<int, Vec3> centres = LabelImage.Centres(
            LabelImage.Round(atlas.Image.ReadAll(), atlas.Image.Path),
            atlas.Image.Grid
        );
        if (!dropsUnnamed && centres.Keys.Where(label => !names.ContainsKey(label)).ToArray() is [_, ..] unnamed)
            yield return $"These labels of {file} have no name: {Prose.List(unnamed)}. Check that the table belongs to it.";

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

    private void Add(LookUpTable table)
    {
        foreach ((int label, string name) in table.Names)
        {
            if (!names.TryAdd(label, name) && names[label] != name)
            {
                throw new InputException(
                    table.Path,
                    $"it calls label {label} {Prose.Quote(name)}, and another scan's table {Prose.Quote(names[label])}",
                    "Number the regions alike in all scans."
                );
            }
        }
    }
}
