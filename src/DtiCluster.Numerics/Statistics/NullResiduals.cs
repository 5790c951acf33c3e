using System.Runtime.InteropServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// A view of the residuals of the nuisance model in one vector of elements, with orthonormal components. The vectors of
/// a chunk are stored consecutively.
/// </summary>
internal readonly ref struct NullResiduals<T>
    where T : struct, ILanes<T>
{
    private readonly Span<T> all;

    public NullResiduals(Span<float> chunk, int vector, int values)
    {
        int length = FeatureModel.FloatsPerElement(values);
        all = MemoryMarshal.Cast<float, T>(chunk).Slice(vector * length, length);
    }

    /// <summary>Each component's rows in turn. NaN where a row lacks the element.</summary>
    public Span<T> Values => all[..^2];

    /// <summary>The degrees of freedom, or 0 where the rows that have the element do not determine the model.</summary>
    public ref T DegreesOfFreedom => ref all[^2];

    /// <summary>All bits are set where some row lacks the element.</summary>
    public ref T HasGaps => ref all[^1];
}
