using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;
using static DtiCluster.Numerics.Lanes.LaneMath;

namespace DtiCluster.Numerics.Fitting;

/// <summary>The measurements of one vector of voxels. Fits work on the signal relative to its largest sample.</summary>
internal readonly struct VoxelSignal<T>
    where T : struct, ILanes<T>
{
    /// <summary>The lanes whose samples are all finite, and include a positive one.</summary>
    public readonly T Valid;

    public readonly T Largest;

    private const float Tiny = 1e-37f;

    // The limit on a prediction, as a multiple of the largest sample. In CSF a reweighted fit can diverge, and that one
    // voxel would then determine the scan's SNR.
    private const float MaxPredicted = 2;

    private readonly T smallestPositive;
    private readonly Slice signal;
    private readonly int first;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public VoxelSignal(Slice signal, int first)
    {
        T smallest = float.MaxValue;
        T largest = 0f;
        T finite = IsFinite<T>(0f);
        for (int i = 0; i < signal.Channels; i++)
        {
            T s = signal.Load<T>(i, first);
            finite &= IsFinite(s);
            smallest = T.Min(smallest, T.Select(s > 0f, s, smallest));
            largest = T.Max(largest, s);
        }

        Valid = finite & (largest > 0f);
        Largest = largest;
        smallestPositive = smallest;
        this.signal = signal;
        this.first = first;
    }

    /// <summary>The voxels, for writing results that are 0 where there is no fit.</summary>
    public Voxels<T> Voxels => new(first, Valid);

    /// <summary>Gives S / largest S, and 0 in the lanes that are not valid.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Normalise(Span<T> samples)
    {
        T scale = 1f / T.Max(Largest, Tiny);
        for (int i = 0; i < samples.Length; i++)
            samples[i] = Valid & T.Max(scale * signal.Load<T>(i, first), -1f);
    }

    /// <summary>Gives ln(S / largest S), after raising any sample ≤ 0 to the smallest positive one.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void TakeLogarithms(Span<T> y)
    {
        T scale = 1f / T.Max(Largest, Tiny);

        // In a constant signal, rounding error alone would give the tensor a shape.
        T varies = Valid & (smallestPositive < Largest);
        for (int i = 0; i < y.Length; i++)
            y[i] = varies & Log(T.Max(scale * T.Max(signal.Load<T>(i, first), smallestPositive), Tiny));
    }

    /// <summary>The mean squared residual of the signal, given predictions of ln(S / largest S).</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public T SquaredResidual(ReadOnlySpan<T> predicted)
    {
        T squares = 0f;
        for (int i = 0; i < predicted.Length; i++)
        {
            T residual = signal.Load<T>(i, first) - Largest * T.Min(Exp(predicted[i]), MaxPredicted);
            T.AddProduct(ref squares, residual, residual);
        }

        return squares / predicted.Length;
    }
}
