using DtiCluster.Formats.Text;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>Where a step gets a map that the user has named: from a value of its own, or as a measure of the tensors.</summary>
/// <param name="Name">The map's name as file names have it.</param>
/// <param name="Kind">The kind of value that the step's part must take.</param>
/// <param name="Measure">Null if the value is the map itself.</param>
internal sealed record MapSource(string Name, ValueKind Kind, Measure? Measure)
{
    /// <summary>The names of the scalar measures of a tensor.</summary>
    public static IReadOnlyList<string> ScalarMeasures { get; } =
    [.. Enum.GetValues<Measure>().Where(measure => TensorMaps.ChannelsOf(measure) == 1).Select(MeasureText.NameOf)];

    public bool IsScalar => Measure is { } measure ? TensorMaps.ChannelsOf(measure) == 1 : Kind.IsImage;

    /// <summary>A current map wins over the measure of the same name. An unknown name is refused.</summary>
    public static MapSource Find(StepCall call, string name)
    {
        if (call.Available.Maps.FirstOrDefault(kind => kind.IsNamed(name)) is { } current)
            return new(current.Info.Name, current, null);
        if (MeasureText.Named(name) is { } measure)
            return new(MeasureText.NameOf(measure), Kinds.Tensors, measure);

        // The dataflow refuses a map that is not current, and names the step that makes it.
        if (StepCatalogue.Maps.FirstOrDefault(kind => kind.IsNamed(name)) is { } declared)
            return new(declared.Info.Name, declared, null);

        string[] known =
        [
            .. call
                .Available.Maps.Select(kind => kind.Info.Name)
                .Union(Enum.GetValues<Measure>().Select(MeasureText.NameOf)),
        ];
        throw call.Refusal(
            $"no earlier step makes a map named {Prose.Quote(name)}",
            $"{StepCatalogue.Suggest(Spelling.Nearest(name, known))}The maps here are {string.Join(", ", known)}. "
                + "The step import brings in another tool's map."
        );
    }

    public MapInfo InfoOf(ImageValue image) =>
        Measure is { } measure ? MeasureText.InfoOf(measure, ((TensorField)image).Model) : ((MapImage)image).Info;

    public MapInfo InfoOf(ImageCache cache) =>
        Measure is { } measure ? MeasureText.InfoOf(measure, cache.Model) : cache.Map!;

    /// <summary>Fills the result with slice z of the map, given the value of <see cref="Kind"/>.</summary>
    public void Compute(ImageValue image, int z, Slice result)
    {
        if (Measure is { } measure)
            new TensorMaps(measure) { Unit = ((TensorField)image).Unit }.Compute(
                image.Values[z],
                image.Mask[z],
                result
            );
        else
            image.Values[z].All.CopyTo(result.All);
    }

    /// <summary>Reads a band of rows of the map and its mask from a scan's cached value of <see cref="Kind"/>.</summary>
    public void Read(ImageCache cache, int z, int firstRow, Slice values, Slice mask)
    {
        if (Measure is not { } measure)
        {
            cache.Read(z, firstRow, values, mask);
            return;
        }

        using BorrowedSlice tensors = new(values.Width, values.Height, Bytes.TensorChannels);
        cache.Read(z, firstRow, tensors.Slice, mask);
        values.All.Clear();
        new TensorMaps(measure) { Unit = cache.Unit }.Compute(tensors.Slice, mask, values);
    }

    public Column Draw(ImageValue image, Section[] sections, DisplayRange? range = null) =>
        Measure is { } measure
            ? MapColumns.Of(measure, (TensorField)image, sections, range)
            : MapColumns.Of(Kind, InfoOf(image), sections, range);
}
