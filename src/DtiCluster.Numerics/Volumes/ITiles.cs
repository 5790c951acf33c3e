using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Volumes;

/// <summary>
/// The operations on whole fields that a method of several stages is written in, so that one source serves a pipeline,
/// whose slices may lie on many workers, and the library, whose slices are all here.
/// </summary>
internal interface ITiles<TField>
    where TField : class, IVolume
{
    /// <summary>The slices that are here, of any field of that depth.</summary>
    SliceRange Own(int depth);

    /// <summary>A new field, each of whose slices the kernel fills. They start as zeros.</summary>
    TField Map(Shape shape, int channels, Action<int, Slice> kernel);

    void ForEach(int depth, Action<int> kernel);

    /// <summary>A view of the field with so many slices beyond each end of those that are here.</summary>
    TField ExchangeHalos(TField field, int reach);

    /// <summary>A view of the field with these slices too.</summary>
    TField Gather(TField field, IEnumerable<int> slices);

    /// <summary>A new field, with y and z swapped.</summary>
    TField Transpose(TField field);

    /// <summary>The sum of the slices' arrays, in slice order.</summary>
    double[] Sum(int depth, Func<int, double[]> kernel);

    /// <summary>Says that a field or a view is no longer needed.</summary>
    void Free(TField field);
}
