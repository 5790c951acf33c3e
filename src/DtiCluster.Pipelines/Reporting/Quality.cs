using System.Globalization;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>The quality measures of cohort.tsv, and which scans they flag.</summary>
internal static class Quality
{
    // Among fewer scans the median and its deviation say nothing of what is usual.
    private const int SmallestCohort = 5;

    // Iglewicz and Hoaglin's rule: an outlier is 3.5 deviations from the median, a deviation being 1.4826 median
    // absolute ones.
    private const double OutlierDeviations = 3.5 * 1.4826;

    // Voxels whose volumes differ by no more than this factor have much the same noise and partial volume.
    private const double LikeVolume = 1.2;

    private static readonly Rule[] Rules =
    [
        new(
            new(
                "mask_ml",
                "Mask",
                "ml",
                1,
                0,
                "The volume that was processed. An adult's brain has about 1,000 to 1,700 ml."
            )
        )
        {
            Low = "The mask may miss part of the brain, or the scan may not cover it.",
            High = "The mask may take in the scalp or the neck.",
            LeastFraction = 0.25,
        },
        new(
            new(
                "snr",
                "SNR",
                "",
                1,
                1,
                "The mean fitted signal at b = 0 over the noise, which is estimated from the fit's residuals."
            )
        )
        {
            Low = "Noise inflates FA and scatters the directions.",
            LeastFraction = 0.3,
            DependsOnVoxelSize = true,
            Limit = (5, double.PositiveInfinity),
        },
        new(
            new(
                "fit_residual",
                "Residual",
                "%",
                100,
                1,
                "How far the measurements lie from the fit: their root mean square, over the signal at b = 0."
            )
        )
        {
            High = "Look for motion, distortion, noise or a wrong gradient table.",
            LeastFraction = 0.4,
            DependsOnVoxelSize = true,
        },
        new(
            new(
                "dropout_slices",
                "Dropouts",
                "",
                1,
                0,
                "Slices of single volumes that lost much of their signal, as happens when the head moves."
            )
        )
        {
            Warned = value => value != "0",
        },
        new(
            new(
                MotionMeasures.MeanDisplacement,
                "Motion",
                "mm",
                1,
                2,
                "The mean framewise displacement: how far the head moved from one volume to the next."
            )
        )
        {
            High =
                "Motion within a volume cannot be undone. Allow for it with covariates=mean_fd, or leave the scan out.",
            LeastDistance = 0.5,
            Limit = (0, 2),
        },
        new(
            new(
                MotionMeasures.LargestDisplacement,
                "Largest move",
                "mm",
                1,
                1,
                "The largest framewise displacement. Joined runs may have theirs at the joint."
            )
        )
        {
            High =
                "Its page in the report shows which volume that is. If that is still spoilt after the correction, "
                + "take it out of the scan and its tables, or leave the scan out.",
            LeastDistance = 3,
            Limit = (0, 8),
        },
        new(
            new(
                MotionMeasures.ReplacedSlices,
                "Replaced",
                "",
                1,
                0,
                "Slices that had lost their signal, and were replaced by what the other volumes predict."
            )
        )
        {
            High = "Replaced slices add no information, so the tensors there are noisier.",
            LeastDistance = 10,
        },
        new(
            new(
                "negative_share",
                "Negative",
                "%",
                100,
                1,
                "Voxels whose tensor has a negative eigenvalue, which diffusion cannot give."
            )
        )
        {
            High = "Noise or artefacts outweigh the diffusion signal in those voxels.",
            LeastDistance = 0.03,
            DependsOnVoxelSize = true,
            Limit = (0, 0.2),
        },
        new(
            new(
                "gradient_check",
                "Gradients",
                "",
                1,
                0,
                "Whether fibres run on more smoothly with the gradient table as given than with its axes flipped or swapped."
            )
        )
        {
            Warned = value => value is not ("ok" or "unclear"),
        },
        new(new("fa_mean", "FA", "", 1, 3, "The mean fractional anisotropy in the mask."))
        {
            Low = "Check the mask and the gradient table.",
            High = "Noise or motion can raise it.",
            DependsOnVoxelSize = true,
            LeastFraction = 0.2,
        },
        new(
            new(
                "md_mean",
                "MD",
                "µm²/ms",
                1000,
                2,
                "The mean diffusivity in the mask. 1 µm²/ms is 0.001 mm²/s. It falls as the b-value rises."
            )
        )
        {
            Low = "Check the b-values.",
            High = "Check the b-values and the mask.",
            LeastFraction = 0.2,
        },
        new(
            new(
                "registration",
                "Registration",
                "",
                1,
                0,
                "Whether the scan fits the reference, or is dissimilar, turned over or mirrored."
            )
        )
        {
            Warned = value => value != "ok",
        },
        new(
            new(
                "registration_similarity",
                "Similarity",
                "",
                1,
                2,
                "The correlation of the registered scan's anisotropy with the reference's."
            )
        )
        {
            Low = "Look at the registered FA under the reference's edges.",
            LeastFraction = 0.2,
        },
    ];

    /// <summary>For the same columns, where they describe structure tensors.</summary>
    private static readonly Rule[] StructureRules =
    [
        Rules[0],
        new(
            new(
                "fa_mean",
                "Anisotropy",
                "",
                1,
                3,
                "The structure tensors' mean FA: how directed the image's texture is."
            )
        ),
        new(
            new(
                "md_mean",
                "Texture",
                "",
                1,
                2,
                "The structure tensors' mean eigenvalue, in the scaled image's units. It is no diffusivity."
            )
        ),
    ];

    /// <summary>Those that any scan has.</summary>
    public static ReportMeasure[] MeasuresOf(IReadOnlyList<ScanRow> rows) =>
        [
            .. RulesFor(rows)
                .Select(rule => rule.Measure)
                .Where(measure => rows.Any(row => row.Measures.ContainsKey(measure.Column))),
        ];

    /// <summary>The rows with their flags.</summary>
    public static ScanRow[] Flag(IReadOnlyList<ScanRow> rows)
    {
        Rule[] rules = RulesFor(rows);
        var flagged = new ScanRow[rows.Count];
        foreach (List<int> alike in ByVoxelSize(rows))
        {
            List<ScanRow> peers = alike.ConvertAll(index => rows[index]);
            Func<ScanRow, ReportFlag?>[] judges =
            [
                .. rules.Select(rule => Judge(rule, rule.DependsOnVoxelSize ? peers : rows)),
            ];
            foreach (int index in alike)
                flagged[index] = rows[index] with
                {
                    Flags = [.. judges.Select(judge => judge(rows[index])).OfType<ReportFlag>()],
                };
        }

        return flagged;
    }

    /// <summary>The rows' indices, in groups whose voxels have about the same volume.</summary>
    private static List<List<int>> ByVoxelSize(IReadOnlyList<ScanRow> rows)
    {
        double[] volumes =
        [
            .. rows.Select(row => Number(row, "mask_ml") / Number(row, "voxels"))
                .Select(volume => double.IsFinite(volume) ? volume : 0),
        ];
        List<List<int>> groups = [];
        foreach (int index in Enumerable.Range(0, rows.Count).OrderBy(index => volumes[index]))
        {
            if (groups is [.., var last] && volumes[index] <= LikeVolume * volumes[last[0]])
                last.Add(index);
            else
                groups.Add([index]);
        }

        return groups;
    }

    private static double Number(ScanRow row, string column) =>
        double.TryParse(row.Measures.GetValueOrDefault(column), CultureInfo.InvariantCulture, out double value)
            ? value
            : double.NaN;

    private static Rule[] RulesFor(IReadOnlyList<ScanRow> rows) =>
        rows.Any(row => row.Model == TensorModel.Structure)
        && rows.All(row => row.Model == TensorModel.Structure || row.Error is not null)
            ? StructureRules
            : Rules;

    private static Func<ScanRow, ReportFlag?> Judge(Rule rule, IReadOnlyList<ScanRow> rows)
    {
        string column = rule.Measure.Column;
        if (rule.Warned is { } warned)
            return row => row.Measures.TryGetValue(column, out string? text) && warned(text) ? new(column, null) : null;

        double ValueOf(ScanRow row) => Number(row, column);
        double[] values = [.. rows.Select(ValueOf).Where(double.IsFinite)];
        double median = values.Length >= SmallestCohort ? Median(values) : double.NaN;
        double spread = double.IsNaN(median)
            ? 0
            : OutlierDeviations * Median([.. values.Select(value => Math.Abs(value - median))]);
        double usual = Math.Max(spread, Math.Max(rule.LeastFraction * Math.Abs(median), rule.LeastDistance));
        ReportFlag? Say(double value, string finding, string? meaning) =>
            meaning is null ? null : new(column, $"{rule.Measure.Label} {rule.Text(value)} is {finding}. {meaning}");

        return row =>
            ValueOf(row) switch
            {
                var value when value < median - usual => Say(
                    value,
                    $"far below the cohort's median of {rule.Text(median)}",
                    rule.Low
                ),
                var value when value > median + usual => Say(
                    value,
                    $"far above the cohort's median of {rule.Text(median)}",
                    rule.High
                ),
                _ => null,
            }
            ?? ValueOf(row) switch
            {
                var value when value < rule.Limit.Low => Say(value, $"below {rule.Text(rule.Limit.Low)}", rule.Low),
                var value when value > rule.Limit.High => Say(value, $"above {rule.Text(rule.Limit.High)}", rule.High),
                _ => null,
            };
    }

    private static double Median(double[] values)
    {
        Array.Sort(values);
        return (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }

    private sealed record Rule(ReportMeasure Measure)
    {
        /// <summary>What a low value may mean. Null if that is no fault.</summary>
        public string? Low { get; init; }

        public string? High { get; init; }

        /// <summary>
        /// An outlier must also differ by this fraction of the median: in a very even cohort, trifles are many
        /// deviations.
        /// </summary>
        public double LeastFraction { get; init; }

        public double LeastDistance { get; init; }

        /// <summary>Then a scan is compared only with those whose voxels are like its own.</summary>
        public bool DependsOnVoxelSize { get; init; }

        /// <summary>Outside this a value is poor in any cohort.</summary>
        public (double Low, double High) Limit { get; init; } = (double.NegativeInfinity, double.PositiveInfinity);

        /// <summary>For a measure whose step warns by itself: the values of which it does.</summary>
        public Func<string, bool>? Warned { get; init; }

        public string Text(double value) =>
            $"{(value * Measure.Factor).ToString($"F{Measure.Decimals}", CultureInfo.InvariantCulture)} {Measure.Unit}".TrimEnd();
    }
}
