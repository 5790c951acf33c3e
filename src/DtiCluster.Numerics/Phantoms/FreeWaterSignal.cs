using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>
/// The signal of tissue and free water, which is the CSF and a small fraction of grey and white matter. The true tensor
/// is that of the tissue alone, and is 0 in pure CSF.
/// </summary>
internal sealed class FreeWaterSignal : SignalModel
{
    // The diffusivity of free water, in mm²/s.
    private const double WaterDiffusivity = 3e-3;

    // The fractions of free water within the two tissues.
    private const double InGreyMatter = 0.15;
    private const double InWhiteMatter = 0.1;

    public override int Channels => 1;

    public override IReadOnlyList<string> MapNames => ["fw"];

    public override void Describe(Tissue tissue, Span<float> truth)
    {
        Tissue solid = tissue with
        {
            Csf = 0,
            Grey = (1 - InGreyMatter) * tissue.Grey,
            White = (1 - InWhiteMatter) * tissue.White,
        };
        double volume = solid.Grey + solid.White;
        Painter.Put(volume > 0 ? 1 / volume * solid.Tensor : default, truth);
        truth[FirstChannel] = truth[S0] > 0 ? (float)(1 - solid.T2Signal / tissue.T2Signal) : 0;
    }

    public override void Apply(Slice truth, double b, Vec3 direction, Span<float> signal)
    {
        float decay = (float)Math.Exp(-b * WaterDiffusivity);
        ReadOnlySpan<float> s0 = truth[S0];
        ReadOnlySpan<float> fraction = truth[FirstChannel];
        for (int voxel = 0; voxel < signal.Length; voxel++)
            signal[voxel] = float.Lerp(signal[voxel], s0[voxel] * decay, fraction[voxel]);
    }

    public override Volume Maps(Volume truth) =>
        LocalTiles.Instance.Map(truth.Shape, 1, (z, map) => truth[z][FirstChannel].CopyTo(map[0]));
}
