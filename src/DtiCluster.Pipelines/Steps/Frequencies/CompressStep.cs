using System.Globalization;
using System.Text.Json.Nodes;
using DtiCluster.Formats.Coefficients;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Biquaternions;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Frequencies;

internal sealed class CompressStep : ScanStep
{
    // The quantisation error of the stored coefficients, as a fraction of their norm.
    private const double RoundingError = 0.003;

    private static readonly Parameter<double> Drop = Parameter.Number(
        "drop",
        0.6,
        0,
        1,
        "The fraction of the coefficients to drop, weakest first."
    );

    private static readonly Parameter<Root> Axis = Parameter.Choice<Root>(
        "axis",
        "The root of -1: (i+j+k)/√3, with which the energy lost bounds the error, or Nand and colleagues' i + (1+I)j + (1-I)k."
    );

    private static readonly double[] CurveFractions = [.. Enumerable.Range(0, 101).Select(percent => percent / 100.0)];

    private enum Root
    {
        Real,
        Complex,
    }

    public override string Name => "compress";

    public override string Summary =>
        "Reconstructs the tensors without their weakest Fourier coefficients, and writes the rest as a .dtiq file, which run reads.";

    public override string Advice =>
        "Use it for previews, not for quantitative analysis: the default changes FA by about 0.04, and "
        + "the file is still over half the size of the lossless one.";

    public override string Example => "compress drop=0.8";

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Tensors];

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations => [Literature.Biquaternions];

    protected override IReadOnlyList<Parameter> Parameters => [Drop, Axis];

    public override string MethodsText(StepCall call) =>
        $"The tensors were reconstructed without the weakest {100 * call.Get(Drop):0.##}% of their biquaternion Fourier "
        + $"coefficients, about a {Parameter.Word(call.Get(Axis))} axis";

    public override IEnumerable<string> Writes(StepCall call) => [CoefficientsName(call), CurveName(call)];

    public override Footprint Plan(StepPlan plan)
    {
        // The lead member holds the whole file: the mask, and up to about two bytes for each component of a kept
        // coefficient.
        long coefficients = (long)(plan.Bytes.Of(BiquaternionTransform.Channels) / 2 * (1 - plan.Call.Get(Drop)));
        long spectra = Field.BytesToTranspose(plan.Grid.Shape, BiquaternionTransform.Channels);
        return new(spectra + plan.Bytes.Tensors, plan.Bytes.Map + coefficients);
    }

    public override void Run(StepContext context)
    {
        Tiles tiles = context.Tiles;
        TensorField field = context.Tensors;
        StepCall call = context.Call;
        var transform = new BiquaternionTransform(
            call.Get(Axis) == Root.Real ? Biquaternion.RealAxis : Biquaternion.ComplexAxis
        );
        Field spectrum = transform.Apply(tiles, context.Logs());
        Truncation[] found = EnergyCurve.Of(tiles, spectrum, [.. CurveFractions, call.Get(Drop)]);
        Truncation all = found[^2];
        Truncation cut = found[^1];

        var header = new CoefficientHeader(
            field.Grid,
            transform.Axis,
            Quantum(all, cut),
            field.Unit,
            field.Model == TensorModel.Structure
        );
        byte[][] blocks = new byte[field.Shape.Depth][];
        long blockBytes = tiles.Reduce<long>(
            field.Shape.Depth,
            z =>
            {
                cut.Apply(spectrum[z]);
                blocks[z] = CoefficientBlock.Encode(spectrum[z], field.Mask[z], header.Quantum);
                return blocks[z].Length;
            },
            (a, b) => a + b
        );
        tiles.Complete(blocks, everywhere: false);
        context.Output.WriteFile(CoefficientsName(call), stream => CoefficientFile.Write(stream, header, blocks));

        Field logs = transform.Inverse.Apply(tiles, spectrum, channels: 6);
        tiles.ForEach(field.Shape.Depth, z => Masks.Clear(logs[z], field.Mask[z]));
        context.ReplaceFromLogs(logs);
        WriteCurve(context, found[..^1]);
        Report(context, all, cut, CoefficientFile.Length(field.Shape.Depth, blockBytes), SavedSize.Of(tiles, field));
    }

    private static string CoefficientsName(StepCall call) =>
        OutputName.Map("coefficients", call.Desc, CoefficientFile.Extension);

    private static string CurveName(StepCall call) => OutputName.Map("energy", call.Desc, ".tsv");

    private static double FractionLost(Truncation all, Truncation cut) =>
        all.EnergyLost > 0 ? cut.EnergyLost / all.EnergyLost : 0;

    /// <summary>
    /// Chooses the quantisation step Δ, given that rounding adds a mean squared error of Δ² / 12 to each component.
    /// </summary>
    private static float Quantum(Truncation all, Truncation cut)
    {
        double meanSquare =
            (all.EnergyLost - cut.EnergyLost)
            / (BiquaternionTransform.Channels * Math.Max(all.Dropped - cut.Dropped, 1));
        return (float)Math.Max(RoundingError * Math.Sqrt(12 * meanSquare), 1e-9);
    }

    private static void WriteCurve(StepContext context, Truncation[] curve)
    {
        static string Text(double value) => value.ToString("G6", CultureInfo.InvariantCulture);
        IEnumerable<string[]> rows = curve.Select(
            (cut, i) => new[] { Text(CurveFractions[i]), Text(FractionLost(curve[^1], cut)) }
        );
        context.Output.WriteFile(CurveName(context.Call), stream =>
            Tsv.Write(stream, ["dropped", "energy_lost"], rows)
        );
        context.Output.WriteSidecar(
            CurveName(context.Call),
            "The fraction of the spectrum's energy in each fraction of its weakest coefficients.",
            null,
            []
        );
    }

    private static void Report(StepContext context, Truncation all, Truncation cut, long bytes, long niftiBytes)
    {
        var details = new JsonObject
        {
            ["FormatVersion"] = CoefficientFile.Version,
            ["Coefficients"] = all.Dropped,
            ["CoefficientsDropped"] = cut.Dropped,
            ["EnergyLost"] = FractionLost(all, cut),
            ["Bytes"] = bytes,
            ["BytesAsNiftiGz"] = niftiBytes,
        };
        context.Output.WriteSidecar(
            CoefficientsName(context.Call),
            "The kept biquaternion Fourier coefficients of the log tensors, quantised.",
            null,
            details
        );
        context.Findings.Measure("energy_lost", FractionLost(all, cut));
        context.Findings.Measure("compressed_bytes", bytes);
        context.Findings.Measure("compressed_over_nifti", (double)bytes / niftiBytes);
        if (bytes > niftiBytes)
        {
            context.Findings.Warn(
                $"The compressed file has {bytes:N0} bytes, more than the {niftiBytes:N0} of the same tensors as .nii.gz, "
                    + "which is lossless. Raise drop=, or use save."
            );
        }
    }
}
