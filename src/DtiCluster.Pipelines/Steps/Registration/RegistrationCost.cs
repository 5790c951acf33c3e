using DtiCluster.Numerics;
using DtiCluster.Numerics.Registration;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>
/// The costs of registration's parts, fitted to timings of real scans and phantoms. Most iterations run on the coarse
/// levels of the pyramid, so the time grows only as about the cube root of the number of voxels.
/// </summary>
internal static class RegistrationCost
{
    private const double NonlinearSeconds = 2;
    private const double LinearSeconds = 0.5;

    // Averaging resamples each scan, and then inverts the mean warp once.
    private const double ResamplingSeconds = 0.15;
    private const double InversionSeconds = 1;

    public static double OfScan(RegistrationType type, WorkSize size) =>
        Math.Cbrt(size.Voxels) * (type == RegistrationType.Nonlinear ? NonlinearSeconds : LinearSeconds);

    /// <summary>The mean cost per scan of a template round, in which only a sample of a large cohort takes part.</summary>
    public static double OfRound(RegistrationType type, WorkSize size) =>
        OfScan(TemplateRules.TypeOf(size.Round, type), size) * SampleSize(size) / size.Scans;

    public static double OfAverage(WorkSize size) =>
        InversionSeconds + ResamplingSeconds * Math.Cbrt(size.Voxels) * SampleSize(size);

    private static int SampleSize(WorkSize size) => Math.Min(size.Scans, TemplateRounds.MaxScans);
}
