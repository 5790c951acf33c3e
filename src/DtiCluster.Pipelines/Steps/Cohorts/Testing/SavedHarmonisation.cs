using System.Text.Json;
using System.Text.Json.Serialization;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Formats.Variables;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>A column of the participants table that saved estimates need.</summary>
/// <param name="Levels">The groups for which there are estimates, or null for a number.</param>
internal sealed record SavedColumn(string Name, bool IsText, string[]? Levels);

/// <summary>The estimates of one map, with the identity of each of their elements.</summary>
internal sealed record SavedMap(string Name, string Domain, int[] Elements, ComBat Estimates);

/// <summary>The stored form of ComBat's estimates, with all that is needed to apply them to later scans.</summary>
internal sealed record SavedHarmonisation(
    int Format,
    string[] Sites,
    SavedColumn[] Columns,
    DesignColumn[] Covariates,
    SavedMap[] Maps
)
{
    public const int CurrentFormat = 1;

    private const long MaxBytes = 1L << 30;
    private const string Fix = "Give the file *_harmonisation.json that a step with harmonise= wrote to group/.";

    /// <summary>Reads the estimates that a call names. The result is null if it names none.</summary>
    public static SavedHarmonisation? Open(IStorage storage, StepCall call)
    {
        if (call.Optional(ModelParameters.Estimates) is not { } path)
            return null;
        using Stream stream = storage.OpenRead(path);
        if (stream.Length > MaxBytes)
            throw new InputException(path, $"it has over {MaxBytes >> 20} MiB", Fix);
        try
        {
            if (
                JsonSerializer.Deserialize(stream, HarmonisationJson.Default.FormatOnly) is
                { Format: > CurrentFormat and var newer }
            )
                throw Product.FromNewerVersion(path, newer, "Use that version, or estimate the harmonisation again.");
            stream.Position = 0;
            return
                JsonSerializer.Deserialize(stream, HarmonisationJson.Default.SavedHarmonisation) is { } saved
                && saved.IsConsistent()
                ? saved
                : throw new JsonException();
        }
        catch (JsonException)
        {
            throw new InputException(path, "it does not hold complete ComBat estimates", Fix);
        }
    }

    public void Write(Stream stream) =>
        JsonSerializer.Serialize(stream, this, HarmonisationJson.Default.SavedHarmonisation);

    /// <summary>Refuses, before any work, maps and scans that these estimates do not cover.</summary>
    public void Check(StepCall call, IEnumerable<string> maps, IReadOnlyList<Scan> scans)
    {
        foreach (string map in maps)
            Named(call, map);

        // Measures of motion are not known before the work.
        foreach (
            SavedColumn column in Columns
                .Where(column => !MotionMeasures.All.Contains(column.Name))
                .Prepend(SiteColumn(call))
        )
            Read(call, column, scans, allowsGaps: true);
    }

    public SavedMap For(StepCall call, MapFeatures map) =>
        Named(call, map.Name) is var saved && saved.Domain == map.Domain
            ? saved
            : throw call.Refusal(
                $"the saved estimates are for {Prose.Quote(saved.Domain)}, and this step has {Prose.Quote(map.Domain)}",
                "Use estimates from the same step, in the same space."
            );

    /// <summary>Each scan's site and its values of the covariates, coded as they were when the estimates were made.</summary>
    public (int[] Sites, double[][] Covariates) Code(StepCall call, IReadOnlyList<Scan> scans)
    {
        Variable sites = Read(call, SiteColumn(call), scans, allowsGaps: false);
        Dictionary<string, Variable> variables = Columns.ToDictionary(
            column => column.Name,
            column => Read(call, column, scans, allowsGaps: false)
        );
        double[][] columns = [.. Covariates.Select(column => column.ValuesIn(name => variables[name]))];
        return (
            [
                .. scans.Select(
                    (_, scan) =>
                        Array.FindIndex(Sites, site => site.Equals(sites[scan], StringComparison.OrdinalIgnoreCase))
                ),
            ],
            [.. scans.Select((_, scan) => Array.ConvertAll(columns, column => column[scan]))]
        );
    }

    private static Variable Read(StepCall call, SavedColumn column, IReadOnlyList<Scan> scans, bool allowsGaps)
    {
        Variable variable = new ScanColumns(scans).Read(column.Name, column.IsText);
        string name = Prose.Quote(column.Name);
        string[] lacking = [.. scans.Where((_, scan) => variable[scan] is null).Select(scan => scan.Source)];
        if (lacking.Length > (allowsGaps ? Math.Max(scans.Count - 1, 0) : 0))
            throw call.Refusal(
                $"the saved estimates need the column {name}, in which these scans have no value: {Prose.List(lacking)}",
                "Fill it in, or name it in covariates= to leave those scans out."
            );
        if (variable.Fault is var (cause, fix))
            throw call.Refusal(cause, fix);
        if (!column.IsText && !variable.IsNumeric)
            throw call.Refusal(
                $"the saved estimates need numbers in the column {name}",
                "Write it as in the original cohort."
            );
        if (
            column.Levels is { } known
            && variable.Levels.Except(known, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown
        )
            throw call.Refusal(
                $"there are no saved estimates for {Prose.Quote(unknown)} in the column {name}, only for {Prose.List([.. known.Select(Prose.Quote)])}",
                "Check the spelling, or leave estimates= out and harmonise all scans together."
            );
        return variable;
    }

    private SavedColumn SiteColumn(StepCall call) => new(call.Get(ModelParameters.Harmonise), IsText: true, Sites);

    private SavedMap Named(StepCall call, string map) =>
        Array.Find(Maps, saved => saved.Name == map)
        ?? throw call.Refusal(
            $"there are no saved estimates for the map {Prose.Quote(map)}",
            $"Choose from {Prose.List([.. Maps.Select(saved => Prose.Quote(saved.Name))])}, or estimate them again."
        );

    private bool IsConsistent()
    {
        bool IsComplete(SavedMap map)
        {
            bool Fits(float[][] maps, int count) =>
                maps.Length == count && maps.All(values => values?.Length == map.Elements.Length);
            return map.Elements.Distinct().Count() == map.Estimates.Intercept.Length
                && Fits([map.Estimates.Intercept], 1)
                && Fits(map.Estimates.Slopes, Covariates.Length)
                && Fits(map.Estimates.Shifts, Sites.Length)
                && Fits(map.Estimates.Scales, Sites.Length)
                && map.Estimates.Scales.All(scales => scales.All(scale => scale > 0));
        }

        bool IsKnown(Coding? coding) => Columns.Count(column => column.Name == coding?.Column) == 1;
        return Format == CurrentFormat
            && Sites.All(site => site is not null)
            && Columns.All(column => column?.Levels?.Contains(null) != true && column is not null)
            && Columns.DistinctBy(column => column.Name).Count() == Columns.Length
            && Covariates.All(column => column is { Factors.Count: > 0 } && column.Factors.All(IsKnown))
            && Maps.All(map => map is not null && IsComplete(map));
    }
}

internal sealed record FormatOnly(int Format);

[JsonSourceGenerationOptions(
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals
)]
[JsonSerializable(typeof(SavedHarmonisation))]
[JsonSerializable(typeof(FormatOnly))]
internal sealed partial class HarmonisationJson : JsonSerializerContext;
