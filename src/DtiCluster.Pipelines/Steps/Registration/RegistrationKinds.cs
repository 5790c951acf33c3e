using System.Text.Json.Serialization;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>What the parts of <see cref="RegisterStep"/> hand to each other.</summary>
internal static class RegistrationKinds
{
    public static ValueKind<BrainSurvey> Survey { get; } =
        new("brain-survey", new JsonCache<BrainSurvey>(RegistrationJson.Default.BrainSurvey));

    /// <summary>The sources of the scans that the template is built from.</summary>
    public static ValueKind<string[]> Sample { get; } =
        new("template-sample", new JsonCache<string[]>(RegistrationJson.Default.StringArray));

    /// <summary>The cohort's mean tensors, or its mean FA.</summary>
    public static ValueKind<ImageValue> Template { get; } =
        new("template", new ImageCache.Format<ImageValue>(Bytes.TensorChannels))
        {
            Size = Kinds.Tensors.Size,
            ChangeWarning =
                "The cohort's template is rebuilt, which changes all registered results of an earlier run. "
                + "To add subjects and change nobody's values, copy the template out of group/ first, and give it as \"register to=<template>\".",
        };

    public static ValueKind<TemplateOrigin> Origin { get; } =
        new("template-origin", new JsonCache<TemplateOrigin>(RegistrationJson.Default.TemplateOrigin));

    /// <summary>A scan on one round's template.</summary>
    public static ValueKind<Match> RoundMatch { get; } = new("round-match", new MatchCache());

    /// <summary>A scan's registration to the reference or to the finished template.</summary>
    public static ValueKind<Match> ScanMatch { get; } = new("scan-match", new MatchCache());

    /// <summary>The finished template on the standard one.</summary>
    public static ValueKind<Match> StandardMatch { get; } = new("standard-match", new MatchCache());

    /// <summary>How well a scan fits the finished template.</summary>
    public static ValueKind<FitQuality> Fit { get; } =
        new("registration-fit", new JsonCache<FitQuality>(RegistrationJson.Default.FitQuality));
}

/// <summary>What the template's grid needs to know of a scan.</summary>
/// <param name="Numbers">The centre of its brain, and then two opposite corners of the box around it.</param>
internal sealed record BrainSurvey(double[] Numbers, double Radius, double VoxelVolume)
{
    [JsonIgnore]
    public BrainExtent Extent => new(Point(0), Radius, Point(1), Point(2));

    public static BrainSurvey Of(BrainExtent brain, Grid grid) =>
        new(
            [.. new[] { brain.Centre, brain.Min, brain.Max }.SelectMany(p => new[] { p.X, p.Y, p.Z })],
            brain.Radius,
            grid.VoxelVolume
        );

    private Vec3 Point(int index) => new(Numbers[3 * index], Numbers[3 * index + 1], Numbers[3 * index + 2]);
}

/// <summary>How a round's template came about.</summary>
/// <param name="Sources">The scans in its mean.</param>
/// <param name="Change">Its distance from the round before's, as <see cref="TemplateMean.Change"/> has it.</param>
internal sealed record TemplateOrigin(string[] Sources, int Round, double Change);

[JsonSourceGenerationOptions(
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    UseStringEnumConverter = true,
    IgnoreReadOnlyProperties = true
)]
[JsonSerializable(typeof(BrainSurvey))]
[JsonSerializable(typeof(string[]))]
[JsonSerializable(typeof(TemplateOrigin))]
[JsonSerializable(typeof(MatchCache.Header))]
internal sealed partial class RegistrationJson : JsonSerializerContext;
