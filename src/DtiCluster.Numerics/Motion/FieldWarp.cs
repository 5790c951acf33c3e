using System.Numerics.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// A susceptibility distortion that moves with the head. A point p that motion has brought to the voxel A p appears at
/// A p + s u(p) e, where e is the phase-encoding axis and s scales the shifts u to a volume's polarity and readout time.
/// </summary>
internal sealed record FieldWarp
{
    /// <summary>The channels that it stores: u and its gradient.</summary>
    public const int Channels = 4;

    private readonly Volume values;

    /// <param name="shifts">u, in voxels.</param>
    public FieldWarp(IVolume shifts, int axis)
    {
        Axis = axis;
        values = new(shifts.Shape, Channels);
        for (int z = 0; z < shifts.Shape.Depth; z++)
        {
            shifts[z][0].CopyTo(values[z][0]);
            Differences.Add(shifts, z, 0, 0.5f, values[z].Part(1, 3));
        }
    }

    public int Axis { get; }

    public double Scale { get; init; } = 1;

    /// <summary>Writes the shift s u and the Jacobian 1 + s ∇u · A⁻¹ e of slice z into two channels.</summary>
    public void Fill(Affine toVoxels, int z, Slice result)
    {
        Vec3 direction = Scale * toVoxels.Linear.Inverse.Column(Axis);
        result[0].Clear();
        result[1].Fill(1);
        Planes.AddScaled(values[z][0], (float)Scale, result[0]);
        for (int axis = 0; axis < 3; axis++)
            Planes.AddScaled(values[z][1 + axis], (float)direction[axis], result[1]);
        TensorPrimitives.Abs<float>(result[1], result[1]);
    }

    /// <summary>Returns a corrected copy of an image in which the head has not moved.</summary>
    public Volume Correct(IVolume image)
    {
        var copy = new Volume(image.Shape, 1);
        for (int z = 0; z < image.Shape.Depth; z++)
            image[z][0].CopyTo(copy[z][0]);
        VolumeCorrection.Apply(copy, Affine.Identity, SampleWeights.Sharp(2, image.Shape.Depth, []), this);
        return copy;
    }
}
