using System.Numerics.Tensors;
using DtiCluster.Formats.FieldMaps;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Distortion;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Distortion;

/// <summary>Estimates the field of one scan. The problem is global and small, so every worker solves the whole of it.</summary>
internal sealed class FieldEstimation
{
    // The b = 0 image is the first of this many candidates that has this fraction of the brightest one's signal.
    private const int Candidates = 3;
    private const double MinSignal = 0.97;

    // An undescribed image is a field map if its minimum is below this fraction of its maximum, negated.
    private const float MinNegativeRange = 0.1f;

    // Corrected images of one head correlate at least this well, and the noise in a similarity is below this fraction.
    private const double MinPairAgreement = 0.6;
    private const double SimilarityTolerance = 0.01;

    private readonly Tiles tiles;
    private readonly DistortionSetup setup;
    private readonly Grid grid;

    public FieldEstimation(StepContext context, DistortionSetup setup, DiffusionVolumes volumes)
    {
        this.setup = setup;
        tiles = context.Tiles;
        grid = volumes.Grid;
        (Volume, B0) = Unweighted(volumes.Samples, grid.Shape, setup.Unweighted(reversed: false));
        if (setup.External is not { } source)
        {
            Field reversed = Unweighted(volumes.Samples, grid.Shape, setup.Unweighted(reversed: true)).Image;
            Estimate = FromPair(reversed, grid, Array.Find(setup.Scales, scale => scale < 0));
            return;
        }

        if (source.Kind is FieldSourceKind.Reversed or FieldSourceKind.Unstated)
        {
            Field image = Unweighted(
                ImageTiles.Load(tiles, source.Image),
                source.Image.Grid.Shape,
                source.UnweightedVolumes(context.Setting.Rules.Gradients.B0Threshold)
            ).Image;
            bool isReversed = source.Kind == FieldSourceKind.Reversed || !HasBothSigns(image);
            if (source.Kind == FieldSourceKind.Unstated)
                context.Findings.Warn(
                    $"No sidecar describes {source.FileName}. By its values, it was read as {(isReversed ? "a b = 0 image with reversed phase encoding" : "a field map in Hz")}."
                );
            if (isReversed)
            {
                Estimate = FromPair(image, source.Image.Grid, setup.RatioOf(source));
                return;
            }
        }

        setup.RequireReadout();
        Method = source.Kind switch
        {
            FieldSourceKind.PhaseDifference => "phasediff",
            FieldSourceKind.TwoPhases => "phases",
            _ => "fieldmap",
        };
        MeasuredField measured = tiles.Compute(setup.Map!.Read);
        if (measured.Voxels == 0)
            throw new InputException(
                source.Name.Path,
                "no tissue could be found in this field map",
                "Inspect it and its magnitude image."
            );
        Estimate = tiles.Compute(() => measured.AlignTo(B0, grid, setup.Direction.Axis, setup.VoxelsPerHertz));
    }

    /// <summary>The scan's volume to whose head position the field belongs.</summary>
    public int Volume { get; }

    /// <summary>That volume, gathered on every worker.</summary>
    public Field B0 { get; }

    public FieldEstimate Estimate { get; }

    /// <summary>The kind of input, as cohort.tsv names it.</summary>
    public string Method { get; } = PairMethod;

    public bool IsFromPair => Method == PairMethod;

    /// <summary>Whether the two images agree at least as well after the correction as before it.</summary>
    public bool IsImprovement =>
        Estimate.Agreement is not var (before, after)
        || (IsFromPair ? after >= Math.Max(before, MinPairAgreement) : after >= (1 - SimilarityTolerance) * before);

    private static string PairMethod => "reversed";

    public static Footprint Plan(DistortionSetup setup, Grid grid)
    {
        Image? other = setup.External?.Image;
        var own = new Bytes(grid.Shape);
        var theirs = new Bytes((other?.Grid ?? grid).Shape);
        return new(
            own.Map + theirs.Map + (other is null ? 0 : ImageTiles.BytesToLoad(other)),
            own.Of(ReversedPair.Channels) + theirs.Of(MeasuredField.Channels)
        );
    }

    private static bool HasBothSigns(Field image)
    {
        IEnumerable<int> slices = Enumerable.Range(0, image.Shape.Depth);
        return slices.Min(z => TensorPrimitives.Min<float>(image[z][0]))
            < -MinNegativeRange * slices.Max(z => TensorPrimitives.Max<float>(image[z][0]));
    }

    private FieldEstimate FromPair(Field reversed, Grid reversedGrid, double ratio) =>
        tiles.Compute(new ReversedPair(B0, grid, setup.Direction.Axis, reversed, reversedGrid, ratio).Estimate);

    /// <summary>Chooses one b = 0 volume that has not lost signal. Averaging several would blur them by the head's motion.</summary>
    private (int Volume, Field Image) Unweighted(ISamples samples, Shape shape, IEnumerable<int> volumes)
    {
        void Read(int volume, int z, Slice slice)
        {
            samples.Read(volume, z, slice[0]);
            FiniteSamples.Keep(slice);
        }

        double Total(int volume, int z)
        {
            using var plane = new BorrowedSlice(shape.Width, shape.Height, 1);
            Read(volume, z, plane.Slice);
            return Planes.Sum(plane.Slice[0]);
        }

        int[] candidates = [.. volumes.Take(Candidates)];
        double[] totals = tiles.Sum(shape.Depth, z => Array.ConvertAll(candidates, volume => Total(volume, z)));
        int chosen = candidates[Math.Max(Array.FindIndex(totals, total => total >= MinSignal * totals.Max()), 0)];
        return (chosen, tiles.GatherAll(tiles.Map(shape, 1, (z, slice) => Read(chosen, z, slice))));
    }
}
