using System.Runtime.Intrinsics;
using System.Text.Json;
using System.Text.Json.Serialization;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Steps.Embedding;

/// <summary>
/// A cohort's diffusion map as a JSON file. It holds everything needed to embed a tensor, and names no scan.
/// </summary>
/// <param name="Landmarks">
/// One row per landmark: six coordinates, diffusivity, weight, 1 / σ, and the three mode values.
/// </param>
internal sealed record SavedModel(
    int DiffusionMapFormat,
    TensorModel Tensors,
    TensorMetric Metric,
    double Time,
    int Scans,
    DiffusionSpectrum Spectrum,
    float Softening,
    float[][] Landmarks
)
{
    public const int CurrentFormat = 1;

    private const int MaxBytes = 32 << 20;
    private const int SharpnessAt = 8;
    private const int ValuesAt = 9;

    public static SavedModel Of(LandmarkModel model, TensorModel tensors, TensorMetric metric, double time, int scans)
    {
        float[] Row(GraphPoint point, int j) =>
            [.. point[..], model.Sharpness[j], .. model.Values.Select(values => values[j])];
        return new(
            CurrentFormat,
            tensors,
            metric,
            time,
            scans,
            model.Spectrum,
            model.Softening,
            [.. model.Points.Select(Row)]
        );
    }

    public static SavedModel Read(IStorage storage, string path)
    {
        try
        {
            using var json = JsonDocument.Parse(TextFile.Read(storage, path, MaxBytes));
            if (json.RootElement.GetProperty(nameof(DiffusionMapFormat)).GetInt32() is > CurrentFormat and var format)
                throw Product.FromNewerVersion(path, format, "Use that version, or make the model again.");
            return json.Deserialize(ModelJson.Default.SavedModel) is { } saved && saved.IsValid()
                ? saved
                : throw new FormatException();
        }
        catch (Exception fault)
            when (fault is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InputException(
                path,
                "it is not the model of a diffusion map, or it is damaged",
                "Give the group_diffusionmap.json that diffusion-map scope=cohort wrote."
            );
        }
    }

    public void Write(Stream stream) => JsonSerializer.Serialize(stream, this, ModelJson.Default.SavedModel);

    public LandmarkModel ToModel()
    {
        float[] Column(int k) => Array.ConvertAll(Landmarks, row => row[k]);
        GraphPoint[] points = Array.ConvertAll(Landmarks, row =>
            GraphPoint.Of(Vector256.Create(row), row[GraphPoint.WeightIndex])
        );
        return new(
            points,
            Column(SharpnessAt),
            [.. Enumerable.Range(ValuesAt, DiffusionModes.Count).Select(Column)],
            Softening,
            Spectrum
        );
    }

    private bool IsValid() =>
        Enum.IsDefined(Metric)
        && Spectrum.Eigenvalues.Length == DiffusionModes.Count + 1
        && (Spectrum.Epsilon ?? Softening) > 0
        && Landmarks.Length > 0
        && Landmarks.All(row =>
            row?.Length == ValuesAt + DiffusionModes.Count && row.All(float.IsFinite) && row[GraphPoint.WeightIndex] > 0
        );
}

[JsonSourceGenerationOptions(
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    UseStringEnumConverter = true,
    IgnoreReadOnlyProperties = true
)]
[JsonSerializable(typeof(SavedModel))]
internal sealed partial class ModelJson : JsonSerializerContext;
