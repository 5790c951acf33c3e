using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// The channels that are matched. None depends on the unit of diffusivity, and so they hardly depend on the b-value.
/// </summary>
internal static class Features
{
    /// <summary>1 where the field of view holds the place. Every other channel is multiplied by it.</summary>
    public const int Coverage = 0;

    /// <summary><see cref="BrainLevel"/> inside the mask.</summary>
    public const int Brain = 1;

    /// <summary>FA, or five channels: the tensor's traceless part, scaled to have the length FA.</summary>
    public const int Anisotropy = 2;

    /// <summary>ln(MD / the tissue's MD), held between 0 and 1, times <see cref="FluidLevel"/>. Only tensors have it.</summary>
    public const int Fluid = 7;

    /// <summary>
    /// The length of the five channels, times <see cref="StrengthLevel"/>. It is not stored: <see cref="Warping"/> adds
    /// it. It lines bundles up where two people's fibres run differently.
    /// </summary>
    public const int Strength = 8;

    public const int FaChannels = 3;
    public const int TensorChannels = 8;

    public const float BrainLevel = 0.3f;
    public const float FluidLevel = 0.35f;
    public const float StrengthLevel = 0.6f;

    /// <summary>The anisotropy is scaled to this root mean square, which is about that of an adult's FA.</summary>
    public const float AnisotropyLevel = 0.3f;

    private const float RootOfThreeHalves = 1.22474487f;

    public static int AnisotropyChannels(int channels) => channels >= TensorChannels ? Fluid - Anisotropy : 1;

    /// <summary>How many channels a warped image has.</summary>
    public static int Warped(int channels) => channels == TensorChannels ? Strength + 1 : channels;

    /// <param name="values">Tensors in world axes, or one channel of FA in any unit.</param>
    /// <param name="channels"><see cref="FaChannels"/>, or for tensors also <see cref="TensorChannels"/>.</param>
    public static TField Of<TField>(ITiles<TField> tiles, TField values, TField mask, int channels)
        where TField : class, IVolume
    {
        double[] sums = tiles.Sum(mask.Shape.Depth, z => Voxelwise.Apply(mask[z], new Survey(values[z])).Sums);
        float gain = sums[2] > 0 ? (float)(AnisotropyLevel / Math.Sqrt(sums[2] / sums[0])) : 0;
        float tissue = (float)(sums[3] / sums[1]);
        return tiles.Map(mask.Shape, channels, (z, slice) =>
        {
            slice[Coverage].Fill(1);
            Voxelwise.Apply(mask[z], new Kernel(values[z], gain, tissue, slice));
        });
    }

    /// <summary>√(3/2) |D − MD·I| / |D|, which negative eigenvalues would take above 1.</summary>
    private static T Fa<T>(in Symmetric3<T> tensor)
        where T : struct, ILanes<T> =>
        T.Min(LaneMath.Over(RootOfThreeHalves * Traceless<T>.Of(tensor).Length, T.Sqrt(tensor.SquaredNorm)), 1f);

    /// <summary>The sums of 1, FA, FA² and FA · trace. Weighted by FA, the mean trace is that of tissue, not fluid.</summary>
    private readonly struct Survey(Slice values) : IVoxelKernel
    {
        public double[] Sums { get; } = new double[4];

        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            Symmetric3<T> tensor = values.Channels == 1 ? default : at.ReadTensor(values);
            T fa = values.Channels == 1 ? at.Read(values) : Fa(tensor);
            Sums[0] += at.Sum(1f);
            Sums[1] += at.Sum(fa);
            Sums[2] += at.Sum(fa * fa);
            Sums[3] += at.Sum(fa * T.Abs(tensor.Trace));
        }
    }

    private readonly struct Kernel(Slice values, float gain, float tissue, Slice result) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            at.Write(result, Brain, BrainLevel);
            if (result.Channels == TensorChannels)
                WriteTensor(at, at.ReadTensor(values));
            else
                at.Write(
                    result,
                    Anisotropy,
                    gain * (values.Channels == 1 ? at.Read(values) : Fa(at.ReadTensor(values)))
                );
        }

        private void WriteTensor<T>(in Voxels<T> at, in Symmetric3<T> tensor)
            where T : struct, ILanes<T>
        {
            var traceless = Traceless<T>.Of(tensor);
            traceless.Write(at, result, Anisotropy, LaneMath.Over(gain * Fa(tensor), traceless.Length));
            T ratio = LaneMath.Clamp(LaneMath.Over(tensor.Trace, tissue), 1, MathF.E);
            at.Write(result, Fluid, FluidLevel * LaneMath.Log(ratio));
        }
    }
}
