using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>The kinds of value that several steps have in common. A step declares any other kind itself.</summary>
internal static class Kinds
{
    public static ValueKind<DiffusionVolumes> Volumes { get; } = new VolumesInput { Size = VolumeStore.BytesInMemory };

    /// <summary>
    /// The mask of the voxels to process, on the input's grid. It is absent unless the user or a step has given one.
    /// </summary>
    public static ValueKind<Field> Mask { get; } = new MaskInput { Size = Channels(1) };

    /// <summary>An input that is one 3D image, such as a T1 or an FA map.</summary>
    public static ValueKind<Field> Anatomy { get; } = new AnatomyInput { Size = Channels(1) };

    public static ValueKind<TensorField> Tensors { get; } =
        new("tensors", new ImageCache.Format<TensorField>(Bytes.TensorChannels))
        {
            IsImage = true,
            DerivedFrom = Volumes,
            Size = (shape, _) => new Bytes(shape).MaskedTensors,
        };

    /// <summary>A part that gives a transform moves the scan into its step's space: every current image is resampled.</summary>
    public static ValueKind<SpatialTransform> Transform { get; } = new("transform");

    /// <summary>Streamlines in world coordinates. Every member has all of them.</summary>
    public static ValueKind<Tractogram> Streamlines { get; } =
        new("streamlines") { DerivedFrom = Tensors, MadeBy = "track" };

    /// <summary>The size of a field with the given number of channels.</summary>
    public static Func<Shape, int, long> Channels(int count) => (shape, _) => new Bytes(shape).Of(count);
}
