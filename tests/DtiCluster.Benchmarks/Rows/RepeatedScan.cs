using System.Globalization;
using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// Measures the scan–rescan agreement of FA between --scan and one --other of the same head and session, with and
/// without the preprocessing of the study preset. Any blurring raises agreement, so the unprocessed maps are also
/// blurred by the same amount.
/// </summary>
internal sealed class RepeatedScan : Benchmark
{
    public override string Name => "repeat";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        if (lab.OtherScans is not [var other])
            yield break;

        string[] Results(params string[] steps) => [lab.Run(lab.Scan, steps), lab.Run(other, steps)];
        string[] plain = Results("maps names=fa");
        string[] corrected = Results("denoise", "degibbs", "motion", "maps names=fa");
        double[] numbers =
        [
            .. Programs
                .Run(
                    Programs.Python,
                    [
                        Programs.Peer("repeat.py"),
                        .. plain.Select(folder => Lab.Find(folder, "*_mask.nii.gz")),
                        .. plain.Concat(corrected).Select(folder => Lab.Find(folder, "*_param-fa_dwimap.nii.gz")),
                    ]
                )
                .Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries)
                .Select(word => double.Parse(word, CultureInfo.InvariantCulture)),
        ];
        string Text(int row) => $"r = {numbers[2 * row]:0.000}, difference {numbers[2 * row + 1]:0.0000}";
        const string Work = "FA in two scans of one head, after `study`";
        yield return new(Work, Text(2), "`maps`", Text(0));
        yield return new(Work, Text(2), $"`maps`, blurred as much (σ = {numbers[^1]:0.00} voxels)", Text(1));
    }
}
