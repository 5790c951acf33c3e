using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Values;

/// <summary>A kind of value that steps take and give, such as tensors or streamlines.</summary>
/// <param name="name">In lower case with hyphens: it names the caches.</param>
internal abstract class ValueKind(string name)
{
    public string Name => name;

    /// <summary>A value of this kind is no longer valid once one of that kind has been replaced.</summary>
    public ValueKind? DerivedFrom { get; init; }

    /// <summary>The step to put into a pipeline that lacks such a value.</summary>
    public string? MadeBy { get; init; }

    /// <summary>
    /// What one takes in memory, divided among the worker group, given its grid's shape and the scan's volumes.
    /// </summary>
    public Func<Shape, int, long> Size { get; init; } = (_, _) => 0;

    /// <summary>Null for a value that cannot pass from one stage to another.</summary>
    public abstract ICacheFormat? Cache { get; }
}

internal sealed class ValueKind<T>(string name, CacheFormat<T>? cache = null) : ValueKind(name)
    where T : class
{
    public override ICacheFormat? Cache => cache;
}

/// <summary>The kinds that an input supplies, or that most steps use. A step declares any other kind itself.</summary>
internal static class Kinds
{
    public static ValueKind<DiffusionVolumes> Volumes { get; } = new("volumes") { Size = VolumeStore.BytesInMemory };

    /// <summary>The voxels of the input's grid to process. Absent unless the user or a step has given them.</summary>
    public static ValueKind<Field> Mask { get; } = new("mask") { Size = Channels(1) };

    /// <summary>A 3D image such as a T1.</summary>
    public static ValueKind<Field> Anatomy { get; } = new("anatomy") { Size = Channels(1) };

    public static ValueKind<TensorField> Tensors { get; } =
        new("tensors", new TensorCache.Format())
        {
            DerivedFrom = Volumes,
            Size = (shape, _) => new Bytes(shape).MaskedTensors,
        };

    /// <summary>Whether it is read from the scan's files, if no step has given it.</summary>
    public static bool IsInput(ValueKind kind) => kind == Volumes || kind == Mask || kind == Anatomy;

    /// <summary>The size of a field with so many channels.</summary>
    public static Func<Shape, int, long> Channels(int count) => (shape, _) => new Bytes(shape).Of(count);
}
