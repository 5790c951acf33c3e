using DtiCluster.Formats.Images;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Tensors;

/// <summary>
/// Determines a tensor file's convention from the flag, the sidecar, the header or the data, in that order of
/// precedence.
/// </summary>
internal sealed class ConventionFinder
{
    private readonly Image image;
    private readonly TensorEvidence evidence;
    private readonly int leading;
    private readonly List<string> warnings = [];

    private ConventionFinder(Image image, Samples? loaded)
    {
        this.image = image;
        leading = image.Volumes is 7 or 10 ? 1 : 0;
        evidence = TensorEvidence.Sample(image, leading, loaded);
    }

    private bool PositiveDeterminant => image.Grid.ToWorld.Linear.Determinant > 0;

    /// <summary>Rejects an image whose header shows that it cannot hold tensors in the named format.</summary>
    public static void CheckLayout(Image image, TensorFormat? named)
    {
        bool nrrd = image.Header.Format == ImageFormat.Nrrd;
        if (named == TensorFormats.Nrrd && !nrrd)
        {
            throw new InputException(
                image.Path,
                "it is not a NRRD file, but its tensor format is given as nrrd",
                "Name the tool that wrote it."
            );
        }
        if (
            image.Volumes != 6
            && !(nrrd && image.Volumes is 7 or 9 or 10 && (named ?? TensorFormats.Nrrd) == TensorFormats.Nrrd)
        )
        {
            throw new InputException(
                image.Path,
                $"it has {image.Volumes} values per voxel, but a tensor{(named is null ? "" : $" in {named.Name} format")} has 6",
                "Give a tensor file, or a diffusion-weighted image with its gradient table."
            );
        }
    }

    public static TensorConvention Find(Image image, TensorFormat? flag, TensorSidecar? sidecar, Samples? loaded) =>
        new ConventionFinder(image, loaded).Find(flag, sidecar);

    private TensorConvention Find(TensorFormat? flag, TensorSidecar? sidecar)
    {
        if (evidence.IsEmpty)
            throw new InputException(
                image.Path,
                "it holds no tensor that is finite and not zero",
                "Check the fit that produced it."
            );

        TensorFormat? detected =
            image.Volumes == 6
                ? evidence.ClearlyBest(TensorFormats.Fsl, TensorFormats.Mrtrix, TensorFormats.Ants)
                : null;
        (TensorFormat format, string why) = (flag, sidecar?.Format) switch
        {
            ({ } named, _) => (named, "named by --tensor-format"),
            (_, { } stated) => (stated, "stated in the sidecar"),
            _ => Infer(detected),
        };
        if (detected is not null && detected.Order != format.Order)
        {
            string warning =
                $"the data contradict {format.Name} format ({why}): {evidence.PositiveFraction(format):P0} of the tensors are "
                + $"positive definite in its order, and {evidence.PositiveFraction(detected):P0} in {detected.Name}'s, {detected.Order}";
            if (flag is null)
                throw AskForFlag(warning);
            Warn(warning);
        }
        else if (image.Volumes < 9 && evidence.PositiveFraction(format) is < 0.1 and var fraction)
            Warn(
                $"only {fraction:P0} of its tensors are positive definite in {format.Name} format; check that it holds diffusion tensors"
            );
        if (flag is not null && sidecar?.Format is { } other && (other.Order, other.Frame) != (flag.Order, flag.Frame))
            Warn(
                $"its sidecar gives {other.Order} in {other.FrameName}, but --tensor-format {flag.Name} takes precedence"
            );

        format = image.Volumes >= 9 ? format with { Order = TensorFormats.Full } : format;
        (DiffusivityUnit unit, string whyUnit) = Unit(
            format,
            sidecar?.Unit,
            stated: (flag ?? sidecar?.Format) is not null
        );
        Matrix3 toWorld = format.Frame.Axes(image.Grid, image.Header.MeasurementFrame);
        float[] map = TensorConvention.Map(
            format.Components,
            TensorFormats.Fsl.Components,
            toWorld,
            unit.Factor,
            leading
        );
        string explanation =
            $"Read as {format.Name} tensors ({why}): {format.Order} in {format.FrameName}, in {unit.Name} ({whyUnit}).";
        return new(format.Name, map, leading == 1 ? 0 : null, explanation, warnings)
        {
            Frame = format.Frame,
            Inferred =
                (flag ?? sidecar?.Format) is null
                || (sidecar?.Unit is null && unit != (format.Unit ?? DiffusivityUnit.Standard)),
            StructureUnit = sidecar?.StructureUnit,
        };
    }

    private (TensorFormat Format, string Why) Infer(TensorFormat? detected) =>
        image.Header switch
        {
            { Format: ImageFormat.Nrrd } => (TensorFormats.Nrrd, "inferred from the NRRD header"),
            { Format: ImageFormat.Mrtrix } => (TensorFormats.Mrtrix, "inferred from the MRtrix header"),
            { Content: Content.Tensors } => LowerOrder("inferred from the header's intent 1005"),
            _ when detected is null || evidence.LooksLikeSignal => throw new InputException(
                image.Path,
                "its six volumes do not look like tensors in any single known component order",
                "If they are tensors, name their convention with --tensor-format. A diffusion-weighted scan needs seven volumes or more."
            ),
            _ when detected.Order == TensorFormats.Lower => LowerOrder(FromData(detected)),
            // MRtrix3 uses this order too, but in world axes and never with this unit.
            _ when detected.Order == TensorFormats.Diagonal && HasUnitOf(TensorFormats.Tortoise) => (
                TensorFormats.Tortoise,
                $"{FromData(detected)}, and from the unit"
            ),
            _ => (detected, FromData(detected)),
        };

    private bool HasUnitOf(TensorFormat format) =>
        evidence.TypicalDiffusivity(format) is { } typical && DiffusivityUnit.MostLikely(typical) == format.Unit;

    private string FromData(TensorFormat detected) =>
        $"inferred from the data, {evidence.PositiveFraction(detected):P0} positive definite in this order";

    /// <summary>
    /// Distinguishes the three tools that use the lower-triangular order. DTI-TK is recognised by its unit; ANTs and
    /// DIPY differ only if the affine's determinant is positive.
    /// </summary>
    private (TensorFormat Format, string Why) LowerOrder(string why)
    {
        if (HasUnitOf(TensorFormats.Dtitk))
        {
            if (PositiveDeterminant)
                Warn(
                    "the unit suggests DTI-TK's tensors; if DIPY wrote them, give --tensor-format dipy, or x will be flipped"
                );
            return (TensorFormats.Dtitk, $"{why}, and the unit");
        }
        return PositiveDeterminant
            ? throw new InputException(
                image.Path,
                "its tensors may be in ants or dipy format, which differ by a flip of x because the affine's determinant is positive",
                "Give --tensor-format ants or --tensor-format dipy."
            )
            : (TensorFormats.Ants, $"{why}; dipy is the same on this grid");
    }

    private (DiffusivityUnit Unit, string Why) Unit(TensorFormat format, DiffusivityUnit? given, bool stated)
    {
        double? typical = evidence.TypicalDiffusivity(format);
        DiffusivityUnit usual = format.Unit ?? DiffusivityUnit.Standard;
        DiffusivityUnit unit = given ?? (typical is null ? usual : DiffusivityUnit.MostLikely(typical.Value));
        if (typical is { } value && unit != DiffusivityUnit.Arbitrary && unit.DecadesFromTissue(value) > 1.2)
            Warn(
                $"read in {unit.Name}, its diffusivity is about {value * unit.Factor:G2} mm²/s, far from the 0.001 of tissue; set Units in its sidecar"
            );
        if (given is not null)
            return (given, "stated in the sidecar");
        if (stated && format.Unit is not null && unit != usual)
            Warn(
                $"{format.Name} format is in {usual.Name}, but values of about {typical:G2} suggest {unit.Name}, so they are read in that unit"
            );
        return (unit, typical is null ? "assumed" : $"inferred from diffusivities of about {typical:G2}");
    }

    private void Warn(string warning) => warnings.Add($"{Path.GetFileName(image.Path)}: {warning}.");

    private InputException AskForFlag(string cause) =>
        new(image.Path, cause, "Name its convention with --tensor-format.");
}
