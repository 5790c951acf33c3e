using DtiCluster.Formats.Atlases;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>The names of a step's labels: from its table, or from those beside its label images.</summary>
internal sealed class RegionNames
{
    public static readonly Parameter<string> Lut = Parameter.File(
        "lut",
        "The labels' names: BIDS's index and name, FSL's XML, or FreeSurfer's, MRIcron's or ITK-SNAP's text. "
            + "By default a table with the label image's name."
    );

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
    }

    public IReadOnlyList<string> Files { get; }

    /// <summary>The label's number, if it has no name.</summary>
    public string this[int label] => names.GetValueOrDefault(label, $"{label}");

    /// <summary>Of one scan's atlas and its names.</summary>
    public static IEnumerable<string> Doubts(ScanSetting setting, StepCall call) =>
        call.Has(Atlas.Labels)
            ? new RegionNames(setting.Storage, call, [setting.Scan]).Doubts(
                new(setting.Storage, setting.Request, call, setting.Scan)
            )
            : [];

    public void Warn(CohortContext context, Atlas atlas)
    {
        foreach (string warning in context.Tiles.Compute(() => Doubts(atlas)))
            context.Findings.Warn(warning);
    }

    private List<string> Doubts(Atlas atlas) => [.. warnings, .. atlas.Doubts(names)];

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
