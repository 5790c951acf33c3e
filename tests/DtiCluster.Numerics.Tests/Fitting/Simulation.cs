using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.Distributions;

namespace DtiCluster.Numerics.Tests.Fitting;

/// <summary>Simulated voxels on one acquisition scheme, for the tests of the multi-shell fits.</summary>
internal sealed class Simulation(int unweighted, params (double B, int Directions)[] shells)
{
    public const double S0 = 1000;

    public (double B, Vec3 Direction)[] Table { get; } =
    [
        .. Enumerable.Repeat((0.0, default(Vec3)), unweighted),
        .. from shell in shells
        from i in Enumerable.Range(0, shell.Directions)
        let z = (i + 0.5) / shell.Directions
        let ring = Math.Sqrt(1 - z * z)
        select (shell.B, new Vec3(ring * Math.Cos(2.39996 * i), ring * Math.Sin(2.39996 * i), z)),
    ];

    public static double[] SamplesOf(Slice signal, int voxel) =>
        [.. Enumerable.Range(0, signal.Channels).Select(i => (double)signal[i][voxel])];

    /// <summary>One row of voxels with Rician noise.</summary>
    /// <param name="attenuation">S / S0, given the voxel, the b-value and the direction.</param>
    public Slice Signal(int voxels, double snr, Func<int, double, Vec3, double> attenuation)
    {
        var noise = new Normal(0, S0 / snr, new Random(8));
        var signal = new Slice(voxels, 1, Table.Length);
        foreach ((int i, (double b, Vec3 g)) in Table.Index())
        {
            for (int voxel = 0; voxel < voxels; voxel++)
                signal[i][voxel] = (float)double.Hypot(S0 * attenuation(voxel, b, g) + noise.Sample(), noise.Sample());
        }

        return signal;
    }

    public Slice Fit(DiffusionModel model, Slice signal, FitMethod method = FitMethod.Wls)
    {
        ModelFit fit = ModelFit.For(model, method, Table)!;
        var result = new Slice(signal.Voxels, 1, fit.Channels);
        fit.Fit(signal, signal.Voxels, result);
        return result;
    }
}
