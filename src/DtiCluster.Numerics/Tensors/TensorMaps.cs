using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tensors;

/// <summary>
/// Computes several maps from one eigendecomposition per voxel, and stores them in consecutive channels.
/// </summary>
internal sealed class TensorMaps(params Measure[] measures)
{
    public float Unit { get; init; } = LogDomain.DiffusionUnit;

    /// <summary>
    /// The rotation from world axes to the frame in which eigenvectors are written. Colours stay in world axes.
    /// </summary>
    public Matrix3 ToVectorFrame { get; init; } = Matrix3.Identity;

    public bool ShapesOverLargest { get; init; }

    public static int ChannelsOf(Measure measure) => measure >= Measure.V1 ? 3 : 1;

    public void Compute(Slice tensors, Slice mask, Slice maps) =>
        Voxelwise.Apply(mask, new Kernel(this, measures, tensors, maps));

    private T Scalar<T>(Measure measure, in Eigenvalues<T> values)
        where T : struct, ILanes<T> =>
        measure switch
        {
            Measure.Fa => values.FractionalAnisotropy,
            Measure.Md => values.Mean,
            Measure.Ad or Measure.L1 => values.L1,
            Measure.Rd => values.Radial,
            Measure.L2 => values.L2,
            Measure.L3 => values.L3,
            Measure.Trace => values.Trace,
            Measure.I2 => values.SecondInvariant,
            Measure.Det => values.Determinant,
            Measure.Norm => values.Norm,
            Measure.Mode => values.Mode,
            Measure.Ra => values.RelativeAnisotropy,
            Measure.Vr => values.VolumeRatio,
            Measure.Ga => values.GeodesicAnisotropy(LogDomain.Floor * Unit),
            Measure.Cl => values.Shape(ShapesOverLargest).X,
            Measure.Cp => values.Shape(ShapesOverLargest).Y,
            Measure.Cs => values.Shape(ShapesOverLargest).Z,
            Measure.Ca => 1f - values.Shape(ShapesOverLargest).Z,
            Measure.Class => values.ShapeClass(ShapesOverLargest),
            _ => throw new ArgumentOutOfRangeException(nameof(measure)),
        };

    private Vector3<T> Vector<T>(Measure measure, in Eigensystem<T> eigen, in Eigenvalues<T> values)
        where T : struct, ILanes<T> =>
        measure switch
        {
            Measure.V1 => ToVectorFrame * eigen.V1,
            Measure.V2 => ToVectorFrame * eigen.V2,
            Measure.V3 => ToVectorFrame * eigen.V3,
            Measure.Rgb => values.FractionalAnisotropy * eigen.V1.Abs,
            Measure.RgbL1 => values.L1 * eigen.V1.Abs,
            _ => throw new ArgumentOutOfRangeException(nameof(measure)),
        };

    private readonly struct Kernel(TensorMaps settings, Measure[] measures, Slice tensors, Slice maps) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            var eigen = new Eigensystem<T>(at.ReadTensor(tensors));
            var values = new Eigenvalues<T>(eigen);
            int channel = 0;
            foreach (Measure measure in measures)
            {
                if (ChannelsOf(measure) == 1)
                    at.Write(maps, channel, settings.Scalar(measure, values));
                else
                    at.Write(maps, channel, settings.Vector(measure, eigen, values));
                channel += ChannelsOf(measure);
            }
        }
    }
}
