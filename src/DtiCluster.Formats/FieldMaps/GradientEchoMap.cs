using System.Numerics.Tensors;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Distortion;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Formats.FieldMaps;

/// <summary>The files of a gradient-echo field map, checked against each other from their headers and sidecars.</summary>
internal sealed class GradientEchoMap
{
    // The proton's gyromagnetic ratio, in Hz/T.
    private const double HertzPerTesla = 42.577478e6;

    // The plausible differences of echo times, in seconds.
    private const double MinEchoSpacing = 1e-4;
    private const double MaxEchoSpacing = 0.05;

    // Phase in radians may exceed one cycle by this fraction, through rounding or interpolation.
    private const double RangeTolerance = 0.05;

    private readonly FieldSource first;
    private readonly FieldSource? second;
    private readonly FieldSource? magnitude;

    /// <summary>The difference of the echo times in seconds, or null for a map with units.</summary>
    private readonly double? echoSpacing;

    private readonly double hertzPerUnit;

    public GradientEchoMap(FieldSource source)
    {
        first = source;
        magnitude = source.Sibling("magnitude1") ?? source.Sibling("magnitude") ?? source.Sibling("magnitude2");
        if (source.Kind == FieldSourceKind.TwoPhases)
        {
            second = source.Sibling("phase2") ?? throw Fault("there is no phase2 image beside it", "Add that image.");
            echoSpacing = Checked(
                second.Sidecar.Number("EchoTime") - source.Sidecar.Number("EchoTime"),
                "the EchoTime of both phase images"
            );
        }
        else if (source.Kind == FieldSourceKind.PhaseDifference)
            echoSpacing = Checked(
                source.Sidecar.Number("EchoTime2") - source.Sidecar.Number("EchoTime1"),
                "EchoTime1 and EchoTime2"
            );
        else
        {
            hertzPerUnit = source.Sidecar.Text("Units") switch
            {
                "Hz" => 1,
                "rad/s" => 1 / Math.Tau,
                "T" => HertzPerTesla,
                null when source.Kind == FieldSourceKind.Unstated => 1,
                _ => throw Fault("its sidecar does not give its units", "Set Units to Hz, rad/s or T."),
            };
        }

        if (source.Image.Volumes > 1)
            throw Fault($"it has {source.Image.Volumes} volumes, and a field map has one", "Extract that volume.");
        foreach (FieldSource other in Sources.Skip(1))
            AlignedImage.Check(other.Image, Grid, "field map image");
    }

    public Grid Grid => first.Image.Grid;

    public bool HasMagnitude => magnitude is not null;

    public IEnumerable<FieldSource> Sources => new[] { first, second, magnitude }.OfType<FieldSource>();

    public MeasuredField Read()
    {
        Volume? anatomy = magnitude is null ? null : Values(magnitude);
        if (echoSpacing is not { } seconds)
            return MeasuredField.FromFrequency(Grid, Values(first), hertzPerUnit, anatomy);

        Volume phase = Radians(second ?? first);
        if (second is not null)
        {
            Volume earlier = Radians(first);
            for (int z = 0; z < Grid.Shape.Depth; z++)
                Planes.AddScaled(earlier[z][0], -1, phase[z][0]);
        }

        return MeasuredField.FromPhase(Grid, phase, seconds, anatomy);
    }

    private Volume Values(FieldSource source)
    {
        Volume values = AlignedImage.Read(source.Image, Grid, "field map image");
        for (int z = 0; z < Grid.Shape.Depth; z++)
            FiniteSamples.Keep(values[z]);
        return values;
    }

    /// <summary>Converts a phase image whose values span one cycle in any unit. Noise in the air makes them reach both ends.</summary>
    private Volume Radians(FieldSource source)
    {
        Volume phase = Values(source);
        IEnumerable<int> slices = Enumerable.Range(0, Grid.Shape.Depth);
        float low = slices.Min(z => TensorPrimitives.Min<float>(phase[z][0]));
        float high = slices.Max(z => TensorPrimitives.Max<float>(phase[z][0]));
        if (source.Sidecar.Text("Units") == "rad" || Math.Max(high, -low) <= (1 + RangeTolerance) * Math.Tau)
            return phase;

        // Unsigned phase is centred on half of its range.
        float halfCycle = low < 0 ? Math.Max(high, -low) : high / 2;
        foreach (int z in slices)
        {
            foreach (ref float value in phase[z][0])
                value = (low < 0 ? value : value - halfCycle) * MathF.PI / halfCycle;
        }

        return phase;
    }

    private double Checked(double? seconds, string keys) =>
        seconds is { } value && Math.Abs(value) is >= MinEchoSpacing and <= MaxEchoSpacing
            ? value
            : throw Fault(
                "the difference between its echo times is unknown or implausible",
                $"Give {keys} in the sidecars, in seconds."
            );

    private InputException Fault(string cause, string fix) => new(first.Name.Path, cause, fix);
}
