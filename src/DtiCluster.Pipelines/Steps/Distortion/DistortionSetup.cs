using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.FieldMaps;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reading;

namespace DtiCluster.Pipelines.Steps.Distortion;

/// <summary>Decides how one scan's distortion can be estimated, from the parameters, headers and sidecars.</summary>
internal sealed class DistortionSetup
{
    // The plausible readout times in seconds, and the one that is assumed where only the scale of the field depends on it.
    private const double MinReadout = 0.001;
    private const double MaxReadout = 0.5;
    private const double NominalReadout = 0.05;

    private const string Auto = "auto";

    public static readonly Parameter<string> Source = Parameter.File(
        "field",
        "An image with reversed phase encoding, a phase difference, the first of two phase images, or a field map. "
            + "auto finds it through the sidecars, and none leaves the scan uncorrected.",
        Auto,
        "none"
    );

    public static readonly Parameter<string> PhaseDirection = Parameter.OneOf(
        "phase-direction",
        "The scan's phase-encoding direction. auto takes it from the sidecar's PhaseEncodingDirection.",
        [Auto, "i", "i-", "j", "j-", "k", "k-"]
    );

    public static readonly Parameter<double> ReadoutTime = Parameter.Number(
        "readout-time",
        null,
        MinReadout,
        MaxReadout,
        "The scan's total readout time, in seconds. By default it comes from the sidecar."
    );

    private readonly ScanInput input;
    private readonly double b0Threshold;

    public DistortionSetup(StepCall call, ScanSetting setting)
    {
        input = setting.Reader.Input;
        b0Threshold = setting.Rules.Gradients.B0Threshold;
        AcquisitionSidecar[] sidecars =
        [
            .. input.Images.Select(image => new AcquisitionSidecar(setting.Storage, image)),
        ];
        Files.AddRange(sidecars.SelectMany(sidecar => sidecar.Files));
        EncodingDirection? stated = EncodingDirection.Parse(call.Get(PhaseDirection));
        EncodingDirection? direction = stated
            ?? sidecars.Select(sidecar => sidecar.PhaseEncoding).FirstOrDefault(own => own is not null);
        bool IsReversed(AcquisitionSidecar run) => run.PhaseEncoding?.Sign * sidecars[0].PhaseEncoding?.Sign < 0;
        ReversedRun = Array.FindIndex(sidecars, IsReversed) is >= 0 and var index ? input.Runs[index] : null;
        External = ReversedRun is null ? FindSource(call, setting, stated) : null;
        if (ReversedRun is null && External is null)
            return;

        Direction = direction
            ?? throw Fault(
                "its sidecar gives no PhaseEncodingDirection, which distortion correction needs",
                "Add that key, or give \"distortion phase-direction=\"."
            );

        double? OwnReadout(AcquisitionSidecar run) =>
            call.Has(ReadoutTime) ? call.Get(ReadoutTime) : ReadoutOf(run, input.Image, Direction.Axis);
        StatedReadout = OwnReadout(sidecars[0]);
        Scales = Array.ConvertAll(sidecars, run => (IsReversed(run) ? -1 : 1) * (OwnReadout(run) / StatedReadout ?? 1));
        if (!Unweighted(reversed: false).Any() || (ReversedRun is not null && !Unweighted(reversed: true).Any()))
            throw Fault(
                "distortion correction needs a b = 0 volume in each phase-encoding direction",
                "Join the scan to its b = 0 series with --join-runs, or give \"distortion field=none\"."
            );
        if (External is not null)
            CheckSource(External, isNamed: call.Get(Source) != Auto, isDirectionStated: stated is not null);
        if (StatedReadout is null && External?.Kind is null or FieldSourceKind.Reversed)
            Warnings.Add(
                $"No sidecar gives TotalReadoutTime, so distortion assumed {NominalReadout} s for both images. The correction does "
                    + "not depend on that value, but the field map's scale does. Give readout-time= to set it."
            );
        if (input.Mask is not null)
            Warnings.Add(
                $"{Path.GetFileName(input.Mask.Path)} is applied to the volumes after distortion correction. If it was "
                    + "drawn on the distorted scan, remove it, so that the mask is found anew."
            );
    }

    /// <summary>The first joined run whose phase encoding is opposite to the first run's, if there is one.</summary>
    public Run? ReversedRun { get; }

    /// <summary>The image outside the scan from which the field is estimated, if there is one.</summary>
    public FieldSource? External { get; }

    /// <summary>The files of the source, unless it is known to be a reversed image.</summary>
    public GradientEchoMap? Map { get; private set; }

    public bool HasSource => ReversedRun is not null || External is not null;

    public EncodingDirection Direction { get; }

    /// <summary>The shift of each run, as a multiple of the first run's.</summary>
    public double[] Scales { get; } = [];

    /// <summary>The shift of the first run per Hz, in voxels.</summary>
    public double VoxelsPerHertz => Direction.Sign * (StatedReadout ?? NominalReadout);

    public List<string> Warnings { get; } = [];

    public List<string> Files { get; } = [];

    private double? StatedReadout { get; }

    /// <summary>The b = 0 volumes of the runs with one polarity. Those that the user has excluded come last.</summary>
    public IEnumerable<int> Unweighted(bool reversed) =>
        input
            .Gradients!.Measurements.Where(m =>
                m.B <= b0Threshold
                && Scales[input.Runs.TakeWhile(run => !run.Contains(m.Volume)).Count()] < 0 == reversed
            )
            .Select(m => m.Volume)
            .OrderBy(input.ExcludedVolumes.Contains);

    /// <summary>The shift of a reversed image over the scan's, in mm. Without both readout times, they are taken as equal.</summary>
    public double RatioOf(FieldSource reversed)
    {
        Grid own = input.Image.Grid;
        Grid other = reversed.Image.Grid;
        int axis = Enumerable
            .Range(0, 3)
            .MaxBy(candidate =>
                Math.Abs(FieldSource.InWorld(new(candidate, 1), other).Dot(FieldSource.InWorld(Direction, own)))
            );
        return -(
            ReadoutOf(reversed.Sidecar, reversed.Image, axis)
                * other.Spacing[axis]
                / (StatedReadout * own.Spacing[Direction.Axis])
            ?? 1
        );
    }

    /// <summary>Refuses to convert a field in Hz to shifts with a readout time that was only assumed.</summary>
    public void RequireReadout()
    {
        if (StatedReadout is null)
            throw Fault(
                "its sidecar gives neither TotalReadoutTime nor EffectiveEchoSpacing, so its field map cannot be applied",
                "Add one of those keys, or give \"distortion readout-time=\"."
            );
    }

    private static double? ReadoutOf(AcquisitionSidecar sidecar, Image image, int axis) =>
        sidecar.ReadoutTime(image.Grid.Shape[axis]) is var seconds && seconds is < MinReadout or > MaxReadout
            ? throw new InputException(
                image.Path,
                $"its sidecar gives a readout time of {seconds:G4} s, which is implausible",
                "Give it in seconds."
            )
            : seconds;

    private FieldSource? FindSource(StepCall call, ScanSetting setting, EncodingDirection? stated)
    {
        if (call.Get(Source) != Auto)
            return call.Get(Source) == "none" ? null : new(setting.Storage, setting.Expand(call.Get(Source)));

        var search = new FieldSourceSearch(setting.Storage, input, stated);
        FieldSource? found = search.Find();
        Warnings.AddRange(search.Warnings);
        if (found is null && search.Warnings.Count == 0)
            Warnings.Add(
                "Susceptibility distortion was not corrected, because there is no field map and no image with reversed phase encoding."
            );
        return found;
    }

    private void CheckSource(FieldSource source, bool isNamed, bool isDirectionStated)
    {
        if (source.Kind == FieldSourceKind.Reversed)
        {
            if (
                isNamed
                && !isDirectionStated
                && source.Direction is not null
                && !source.IsOppositeTo(FieldSource.InWorld(Direction, input.Image.Grid))
            )
                throw Fault(
                    $"its PhaseEncodingDirection is not the opposite of that of {source.FileName}",
                    "Correct the sidecars, or give \"distortion phase-direction=\"."
                );
            if (!source.UnweightedVolumes(b0Threshold).Any())
                throw Fault(
                    $"the reversed image {source.FileName} has no b = 0 volume",
                    "Name another with \"distortion field=\"."
                );
            _ = RatioOf(source);
        }
        else
            Map = new(source);

        if (source.Kind is not (FieldSourceKind.Reversed or FieldSourceKind.Unstated))
            RequireReadout();
        foreach (FieldSource part in Map?.Sources ?? [source])
        {
            Files.AddRange([.. part.Image.Files, .. part.Sidecar.Files]);
            Warnings.AddRange([.. part.Image.Warnings, .. part.Sidecar.Warnings]);
        }

        static double?[] Shim(AcquisitionSidecar sidecar) =>
            [.. sidecar.List("ShimSetting").Select(value => value.NumberAt())];
        if (
            Shim(source.Sidecar) is [_, ..] other
            && Shim(input.Acquisition) is [_, ..] own
            && !own.SequenceEqual(other)
        )
            Warnings.Add(
                $"{source.FileName} was acquired with another ShimSetting than the scan, so its field differs somewhat. "
                    + "It is applied nevertheless: inspect the result in the report."
            );
    }

    private InputException Fault(string cause, string fix) => new(input.Image.Path, cause, fix);
}
