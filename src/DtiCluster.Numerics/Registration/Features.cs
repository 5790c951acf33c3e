using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// The feature channels that registration matches. None depends on the unit of diffusivity, so they depend only weakly
/// on the b-value.
/// </summary>
internal static class Features
{
    /// <summary>The channel that is 1 inside the field of view. Every other channel is multiplied by it.</summary>
    public const int Coverage = 0;

    /// <summary>The channel that equals <see cref="BrainLevel"/> inside the mask.</summary>
    public const int Brain = 1;

    /// <summary>
    /// The first anisotropy channel: either FA, or five channels that hold the tensor's traceless part scaled to length
    /// FA.
    /// </summary>
    public const int Anisotropy = 2;

    /// <summary>
    /// The CSF channel: ln(MD / tissue MD), clamped to [0, 1], times <see cref="CsfLevel"/>. Only tensor images have
    /// it.
    /// </summary>
    public const int Csf = 7;

    /// <summary>
    /// The channel that holds the length of the five anisotropy channels, times <see cref="StrengthLevel"/>. It aligns
    /// bundles where fibre directions differ between subjects. It is not stored: <see cref="Warping"/> computes it.
    /// </summary>
    public const int Strength = 8;

    public const int FaChannels = 3;
    public const int TensorChannels = 8;

    public const float BrainLevel = 0.3f;
    public const float CsfLevel = 0.35f;
    public const float StrengthLevel = 0.6f;

    /// <summary>The anisotropy is scaled to this root mean square, which is about that of an adult's FA.</summary>
    public const float AnisotropyLevel = 0.3f;

    private const float RootOfThreeHalves = 1.22474487f;

    public static int AnisotropyChannels(int channels) => channels >= TensorChannels ? Csf - Anisotropy : 1;

    /// <summary>The number of channels of a warped image.</summary>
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

    /// <summary>
    /// Computes FA as √(3/2) |D − MD·I| / |D|, limited to 1, which negative eigenvalues could exceed.
    /// </summary>
    private static T Fa<T>(in Symmetric3<T> tensor)
        where T : struct, ILanes<T> =>
        T.Min(LaneMath.Over(RootOfThreeHalves * Traceless<T>.Of(tensor).Length, T.Sqrt(tensor.SquaredNorm)), 1f);

    /// <summary>
    /// Accumulates the sums of 1, FA, FA² and FA · trace. Weighting by FA gives the mean trace of tissue rather than
    /// CSF.
    /// </summary>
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
            at.Write(result, Csf, CsfLevel * LaneMath.Log(ratio));
        }
    }
}
