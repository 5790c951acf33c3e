using DtiCluster.Numerics.Biquaternions;
using DtiCluster.Numerics.Fourier;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics;

/// <summary>
/// Symmetric 3×3 tensors on a grid, zero outside a mask. An image never changes: every method gives a new one or a new
/// array, so threads may share it.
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

    /// <summary>The voxels that the tensors lie on.</summary>
    public VoxelGrid Grid { get; }

    /// <summary>Six volumes: xx, xy, xz, yy, yz and zz.</summary>
    public float[] ToArray() => Grid.ToArray(Components, (z, slice) => values[z].All.CopyTo(slice.All));

    /// <summary>Which voxels have a tensor.</summary>
    public bool[] GetMask() =>
        Array.ConvertAll(Grid.ToArray(1, (z, slice) => mask[z].All.CopyTo(slice.All)), inside => inside > 0);

    /// <summary>One volume of a scalar measure, or three of a vector or a colour. It is 0 outside the mask.</summary>
    public float[] Map(Measure measure)
    {
        var maps = new TensorMaps(Require.Defined(measure)) { Unit = unit };
        return Grid.ToArray(TensorMaps.ChannelsOf(measure), (z, slice) => maps.Compute(values[z], mask[z], slice));
    }

    /// <summary>
    /// The norm of the log tensor's gradient, per mm. It also shows where only the orientation changes.
    /// </summary>
    public float[] Edges()
    {
        Volume logs = Logs(Components);
        return Grid.ToArray(1, (z, slice) => GradientNorm.Compute(logs, mask, Grid.Placed.Spacing, z, slice));
    }

    /// <summary>Log-Euclidean smoothing, which keeps the background out.</summary>
    /// <param name="fwhm">The Gaussian's full width at half maximum, in mm.</param>
    public TensorImage Smooth(double fwhm) =>
        FromLogs(
            SeparableFilter.Gaussian(Require.Positive(fwhm), Grid.Placed).ApplyWithin(Tiles, Logs(Components), mask)
        );

    /// <summary>Keeps the log tensors' spatial frequencies between two cutoffs, in cycles per mm.</summary>
    /// <param name="lowest">0 for a low-pass. Any other value removes the mean too.</param>
    /// <param name="highest">Infinity for a high-pass.</param>
    public TensorImage Filter(
        double lowest = 0,
        double highest = double.PositiveInfinity,
        FilterShape shape = FilterShape.Gaussian,
        FilterBoundary boundary = FilterBoundary.Pad
    )
    {
        Require.Within(lowest, 0, double.MaxValue);
        Require.Within(highest, lowest, double.PositiveInfinity);
        var band = new PassBand(Grid.Placed, lowest, highest, Require.Defined(shape), Require.Defined(boundary));
        return band.Widest is { Fits: false }
            ? throw new ArgumentException(
                $"A cutoff this low needs a padded axis of more than {LowPass.LongestAxis} voxels."
            )
            : FromLogs(band.Apply(Tiles, Logs(Components), mask));
    }

    /// <summary>
    /// An adaptive Wiener filter on the tensors' square roots. No eigenvalue of the result is negative.
    /// </summary>
    /// <param name="presmooth">
    /// The FWHM in mm of a Gaussian that is applied first; 0 for none, null for the smallest voxel edge.
    /// </param>
    /// <param name="window">The odd edge of the Wiener filter's cube, in voxels.</param>
    public TensorImage Homomorphic(double? presmooth = null, int window = 3)
    {
        double fwhm = Require.Within(presmooth ?? Grid.Placed.SmallestEdge, 0, double.MaxValue, nameof(presmooth));
        return With(
            new HomomorphicFilter(Grid.Placed, fwhm, Require.Odd(window, 1, 99), cascade: true).Apply(
                Tiles,
                values,
                mask
            )
        );
    }

    /// <summary>
    /// (L0 + I·L1) i + (L2 + I·L3) j + (L4 + I·L5) k, where L is (xx, √2 xy, √2 xz, yy, √2 yz, zz) of log(D / 0.001
    /// mm²/s). Eigenvalues are first raised to 0.00001 mm²/s. Outside the mask it is 0.
    /// </summary>
    public BiquaternionImage ToBiquaternions() => new(Grid, Logs(BiquaternionTransform.Channels));

    /// <summary>
    /// The way back from <see cref="ToBiquaternions"/>: the tensors that those numbers stand for, within this image's
    /// mask.
    /// </summary>
    /// <param name="image">On the same grid. Its scalar part is ignored.</param>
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
