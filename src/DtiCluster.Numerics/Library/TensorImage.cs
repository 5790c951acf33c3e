using DtiCluster.Numerics.Biquaternions;
using DtiCluster.Numerics.Fourier;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics;

/// <summary>
/// An image of symmetric 3×3 tensors, which are zero outside a mask. Instances are immutable and thread-safe: every
/// method returns a new image or array.
/// </summary>
public sealed partial class TensorImage
{
    private const int Components = 6;

    private static readonly LocalTiles Tiles = LocalTiles.Instance;

    private readonly Volume values;
    private readonly Volume mask;
    private readonly float unit;
    private readonly bool isStructure;

    private TensorImage(
        VoxelGrid grid,
        Volume values,
        Volume mask,
        float unit = LogDomain.DiffusionUnit,
        bool isStructure = false
    )
    {
        Grid = grid;
        this.values = values;
        this.mask = mask;
        this.unit = unit;
        this.isStructure = isStructure;
    }

    /// <summary>The voxel grid.</summary>
    public VoxelGrid Grid { get; }

    /// <summary>Copies the tensors to an array of six volumes: xx, xy, xz, yy, yz and zz.</summary>
    public float[] ToArray() => Grid.ToArray(Components, (z, slice) => values[z].All.CopyTo(slice.All));

    /// <summary>Returns the mask, which is true for each voxel that has a tensor.</summary>
    public bool[] GetMask() =>
        Array.ConvertAll(Grid.ToArray(1, (z, slice) => mask[z].All.CopyTo(slice.All)), inside => inside > 0);

    /// <summary>
    /// Computes a map: one volume for a scalar measure, or three for a vector or colour. It is 0 outside the mask.
    /// </summary>
    public float[] Map(Measure measure)
    {
        var maps = new TensorMaps(Require.Defined(measure)) { Unit = unit };
        return Grid.ToArray(TensorMaps.ChannelsOf(measure), (z, slice) => maps.Compute(values[z], mask[z], slice));
    }

    /// <summary>
    /// Computes the norm of the log tensor's gradient, per mm. It also detects edges where only the orientation
    /// changes.
    /// </summary>
    public float[] Edges()
    {
        Volume logs = Logs(Components);
        return Grid.ToArray(1, (z, slice) => GradientNorm.Compute(logs, mask, Grid.World.Spacing, z, slice));
    }

    /// <summary>
    /// Applies log-Euclidean Gaussian smoothing within the mask, so that the background does not affect the result.
    /// </summary>
    /// <param name="fwhm">The Gaussian's full width at half maximum, in mm.</param>
    public TensorImage Smooth(double fwhm) =>
        FromLogs(
            SeparableFilter.Gaussian(Require.Positive(fwhm), Grid.World).ApplyWithin(Tiles, Logs(Components), mask)
        );

    /// <summary>Keeps the log tensors' spatial frequencies between two cutoffs, in cycles per mm.</summary>
    /// <param name="lowest">
    /// The lower cutoff, or 0 for a low-pass filter. Any other value also removes the mean.
    /// </param>
    /// <param name="highest">The upper cutoff, or infinity for a high-pass filter.</param>
    public TensorImage Filter(
        double lowest = 0,
        double highest = double.PositiveInfinity,
        FilterShape shape = FilterShape.Gaussian,
        FilterBoundary boundary = FilterBoundary.Pad
    )
    {
        Require.Within(lowest, 0, double.MaxValue);
        Require.Within(highest, lowest, double.PositiveInfinity);
        var band = new PassBand(Grid.World, lowest, highest, Require.Defined(shape), Require.Defined(boundary));
        return band.Widest is { Fits: false }
            ? throw new ArgumentException(
                $"A cutoff this low needs a padded axis of more than {LowPass.MaxAxisLength} voxels."
            )
            : FromLogs(band.Apply(Tiles, Logs(Components), mask));
    }

    /// <summary>
    /// Applies an adaptive Wiener filter to the tensors' square roots. The result has no negative eigenvalues.
    /// </summary>
    /// <param name="presmooth">
    /// The FWHM in mm of a Gaussian that is applied first, 0 for none, or null for the smallest voxel edge.
    /// </param>
    /// <param name="window">The width of the Wiener filter's cubic window, as an odd number of voxels.</param>
    public TensorImage Homomorphic(double? presmooth = null, int window = 3)
    {
        double fwhm = Require.Within(presmooth ?? Grid.World.SmallestEdge, 0, double.MaxValue, nameof(presmooth));
        return With(
            new HomomorphicFilter(Grid.World, fwhm, Require.Odd(window, 1, 99), cascade: true).Apply(
                Tiles,
                values,
                mask
            )
        );
    }

    /// <summary>
    /// Converts each tensor to (L0 + I·L1) i + (L2 + I·L3) j + (L4 + I·L5) k, where L is (xx, √2 xy, √2 xz, yy, √2 yz,
    /// zz) of log(D / 0.001 mm²/s). Eigenvalues are first clamped to at least 0.00001 mm²/s. The result is 0 outside
    /// the mask.
    /// </summary>
    public BiquaternionImage ToBiquaternions() => new(Grid, Logs(BiquaternionTransform.Channels));

    /// <summary>
    /// Converts biquaternions back to tensors within this image's mask. It is the inverse of
    /// <see cref="ToBiquaternions"/>.
    /// </summary>
    /// <param name="image">An image on the same grid. Its scalar part is ignored.</param>
    public TensorImage WithBiquaternions(BiquaternionImage image)
    {
        Volume numbers = image.On(Grid, nameof(image));
        return FromLogs(Tiles.Map(Grid.Shape, Components, (z, slice) =>
            {
                numbers[z].Part(0, Components).All.CopyTo(slice.All);
                Masks.Clear(slice, mask[z]);
            }));
    }

    private Volume Logs(int channels) =>
        Tiles.Map(Grid.Shape, channels, (z, slice) => LogDomain.ToLog(values[z], mask[z], unit, slice));

    private TensorImage FromLogs(Volume logs)
    {
        Tiles.ForEach(Grid.Depth, z => LogDomain.FromLog(logs[z], mask[z], unit, logs[z]));
        return With(logs);
    }

    private TensorImage With(Volume tensors) => new(Grid, tensors, mask, unit, isStructure);
}
