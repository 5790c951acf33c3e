using DtiCluster.Benchmarks.Harness;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Fitting;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// The speed and accuracy of the kurtosis and free-water fits. Times are processor time per voxel, on one thread. The
/// outputs must agree in the voxels that needed no constraint.
/// </summary>
internal sealed class MultiShellModels : Benchmark
{
    private const double TimedSnr = 40;
    private const double LowSnr = 20;

    // DIPY is slow, so it is compared on every eighth slice.
    private const int DipySliceStep = 8;

    private const double MapTolerance = 2e-3;
    private const double TensorTolerance = 1e-6;

    private static readonly Comparison Kurtosis = new(
        DiffusionModel.Kurtosis,
        "Kurtosis",
        150,
        ["FA", "mk", "ak", "rk", "mkt", "kfa"],
        ["mk", "rk"]
    );

    private static readonly Comparison FreeWater = new(
        DiffusionModel.FreeWater,
        "Free water",
        300,
        ["FA", "fw"],
        ["FA", "fw"]
    );

    public override string Name => "models";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        yield return AgainstMrtrix(lab);
        foreach (Comparison comparison in new[] { Kurtosis, FreeWater })
        {
            foreach (
                Figure figure in AgainstDipy(lab, comparison, TimedSnr).Concat(AgainstDipy(lab, comparison, LowSnr))
            )
                yield return figure;
        }
    }

    private static IEnumerable<Figure> AgainstDipy(Lab lab, Comparison comparison, double snr)
    {
        var sample = new ModelSample(lab, comparison.Model, snr, DipySliceStep);
        (float[][] channels, double ourSeconds) = sample.Ours(FitMethod.Wls);
        (float[][] theirs, double theirSeconds) = sample.Dipy();
        float[][] ours = [ModelSample.Fa(channels), .. channels[ModelFit.FirstMap..]];
        if (snr == TimedSnr)
        {
            foreach ((int map, string name) in comparison.Maps.Index())
            {
                (float[] our, float[] their) = (
                    Comparable(sample, channels, ours[map]),
                    Comparable(sample, channels, theirs[map])
                );

                // DIPY's formula for mk treats similar eigenvalues as equal, which changes a few voxels by up to 0.03.
                if (name == "mk")
                    Agreement.Require(MeanDifference(our, their) < MapTolerance / 10, "mk differs on average");
                else
                    Agreement.Values(name, our, their, MapTolerance);
            }

            yield return Figure.Race(
                $"{comparison.Title} with its maps, per voxel",
                ourSeconds / sample.Voxels,
                "DIPY",
                theirSeconds / sample.Voxels,
                comparison.Goal
            );
        }

        float[][] truth = sample.Truth;
        foreach (string name in comparison.Scored)
        {
            int map = Array.IndexOf(comparison.Maps, name);
            (double our, double their) = (
                MeanDifference(ours[map], truth[map]),
                MeanDifference(theirs[map], truth[map])
            );
            yield return new(
                $"{comparison.Title} at SNR {snr}: mean absolute error of {name}",
                $"{our:0.0000}",
                "DIPY",
                $"{their:0.0000}",
                Goal: our <= their ? "No larger" : "No larger (missed)"
            );
        }
    }

    private static Figure AgainstMrtrix(Lab lab)
    {
        var sample = new ModelSample(lab, DiffusionModel.Kurtosis, TimedSnr, sliceStep: 1);
        string stem = sample.Stem;
        string brain = $"{stem}_desc-brain_mask.nii.gz";
        string empty = $"{stem}_empty.nii";
        Programs.Run(
            "mrconvert",
            "-quiet",
            $"{stem}_dwi.nii.gz",
            "-fslgrad",
            $"{stem}_dwi.bvec",
            $"{stem}_dwi.bval",
            $"{stem}.mif"
        );
        Programs.Run("mrcalc", "-quiet", brain, "0", "-mult", empty, "-datatype", "uint8");
        string[] options = ["-quiet", "-force", "-nthreads", "0", "-ols", "-iter", "3", "-dkt", $"{stem}_dkt.nii"];
        double Mrtrix(string mask) =>
            lab.Median(() =>
                Programs.ProcessorSeconds("dwi2tensor", [.. options, "-mask", mask, $"{stem}.mif", $"{stem}_dt.nii"])
            );

        // With an empty mask, MRtrix3 only reads and writes.
        double overhead = Mrtrix(empty);
        double theirSeconds = Mrtrix(brain) - overhead;
        (float[][] channels, double ourSeconds) = sample.Ours(FitMethod.Iwls);
        foreach ((float[] ours, float[] theirs) in channels.Zip(sample.Pack(MrtrixTensors.Read($"{stem}_dt.nii"))))
            Agreement.Values(
                "the tensors",
                Comparable(sample, channels, ours),
                Comparable(sample, channels, theirs),
                TensorTolerance
            );
        return Figure.Race(
            "Kurtosis with three reweightings, per voxel",
            ourSeconds / sample.Voxels,
            "`dwi2tensor -dkt -ols -iter 3`, excluding its reading and writing",
            theirSeconds / sample.Voxels,
            15
        );
    }

    /// <summary>Leaves out the constrained voxels, and those with a sample of 0, for which each tool has its own rule.</summary>
    private static float[] Comparable(ModelSample sample, float[][] channels, float[] values) =>
        [.. values.Where((_, voxel) => channels[ModelFit.Constrained][voxel] == 0 && sample.IsPositive(voxel))];

    private static double MeanDifference(float[] a, float[] b) => a.Zip(b, (x, y) => Math.Abs(x - y)).Average();

    /// <param name="Goal">How many times as fast as DIPY the fit must be.</param>
    /// <param name="Maps">The maps that both sides compute, in their order.</param>
    /// <param name="Scored">The maps whose errors must be no larger than DIPY's.</param>
    private sealed record Comparison(DiffusionModel Model, string Title, double Goal, string[] Maps, string[] Scored);
}
