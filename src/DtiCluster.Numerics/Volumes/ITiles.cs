using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Volumes;

/// <summary>
/// The whole-field operations in which multi-stage algorithms are written. The same code then serves a pipeline, whose
/// slices may be spread over many workers, and the library, whose slices are all local.
/// </summary>
internal interface ITiles<TField>
    where TField : class, IVolume
{
    /// <summary>The range of slices that this worker holds, for any field of the given depth.</summary>
    SliceRange Own(int depth);

    /// <summary>Creates a field by calling the kernel on each slice, which is initially zero.</summary>
    TField Map(Shape shape, int channels, Action<int, Slice> kernel);

    void ForEach(int depth, Action<int> kernel);

    /// <summary>
    /// Returns a view of the field with a halo of <paramref name="reach"/> slices beyond each end of the local range.
    /// </summary>
    TField ExchangeHalos(TField field, int reach);

    /// <summary>Returns a view of the field that also includes the given slices.</summary>
    TField Gather(TField field, IEnumerable<int> slices);

    /// <summary>Creates a field with y and z swapped.</summary>
    TField Transpose(TField field);

    /// <summary>Sums the arrays that the kernel returns for the slices, in slice order.</summary>
    double[] Sum(int depth, Func<int, double[]> kernel);

    /// <summary>Releases a field or a view.</summary>
    void Free(TField field);
}
