using System.Numerics;
using System.Runtime.Intrinsics.X86;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Lanes;

public sealed class LaneTests
{
    [Fact]
    public void The_widest_enabled_vectors_are_used()
    {
        static bool Off(string feature) => Environment.GetEnvironmentVariable($"DOTNET_Enable{feature}") == "0";
        bool emulated = Environment.GetEnvironmentVariable("DTICLUSTER_EMULATE_AVX512") == "1";
        Assert.Equal(Avx512F.IsSupported || emulated ? 16 : Vector<float>.Count, Simd.Lanes);
        Assert.False(Off("AVX512") && Avx512F.IsSupported);
        Assert.False(Off("HWIntrinsic") && Vector.IsHardwareAccelerated);
    }

    [Fact]
    public void Exp_and_log_are_accurate_to_single_precision_over_their_range()
    {
        const int Count = 20_001;
        var values = new Slice(Count, 1, 4);
        for (int i = 0; i < Count; i++)
        {
            values[0][i] = -85 + 170f * i / Count;
            values[1][i] = (float)Math.Exp(-85 + 170.0 * i / Count);
        }
        Voxelwise.Apply(PlainTensor.FullMask(Count), new ExpAndLog(values));

        for (int i = 0; i < Count; i++)
        {
            Assert.Equal(1, values[2][i] / Math.Exp(values[0][i]), 4e-7);
            Assert.Equal(Math.Log(values[1][i]), values[3][i], 2e-7 * Math.Max(1, Math.Abs(values[3][i])));
        }
    }

    [Fact]
    public void Sums_and_scaled_sums_are_correct_for_any_length()
    {
        for (int length = 0; length < 50; length++)
        {
            float[] values = [.. Enumerable.Range(1, length).Select(i => (float)i)];
            float[] sum = [.. values];
            Planes.AddScaled(values, 2, sum);
            Assert.Equal(values.Select(value => 3 * value), sum);
            Assert.Equal(length * (length + 1) / 2, Planes.Sum(values));
        }
    }

    [Fact]
    public void A_mask_marks_finite_values_that_are_not_all_zero()
    {
        Slice values = new(6, 1, 2);
        Slice mask = new(6, 1, 1);
        new[] { 0, 1, float.NaN, 1, 0, -0f }.CopyTo(values[0]);
        new[] { 0, 0, 1, float.PositiveInfinity, -1e-30f, 0 }.CopyTo(values[1]);
        Masks.OfValues(values, mask);
        Masks.Clear(values, mask);

        Assert.Equal([1, 4], Masks.Indices(mask));
        Assert.Equal([0, 1, 0, 0, 0, 0], values[0].ToArray());
    }

    private readonly struct ExpAndLog(Slice values) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            at.Write(values, 2, LaneMath.Exp(at.Read(values, 0)));
            at.Write(values, 3, LaneMath.Log(at.Read(values, 1)));
        }
    }
}
