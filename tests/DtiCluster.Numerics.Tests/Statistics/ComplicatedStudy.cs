using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Statistics;

public enum Complication
{
    /// <summary>The groups differ and age has an effect. Their interaction is tested.</summary>
    Interaction,

    /// <summary>Patients have up to six correlated visits, and controls up to two.</summary>
    UnbalancedVisits,

    /// <summary>A fifth of the subjects are patients, who vary 2.5 times as much as the others.</summary>
    UnequalVariances,

    /// <summary>Two sites differ in mean and in scale, and five of six patients come from the first.</summary>
    UnbalancedSites,
}

/// <summary>A study of 60 subjects with smooth noise, in which the tested term has no effect.</summary>
internal sealed class ComplicatedStudy
{
    private const int Subjects = 60;

    private readonly Features features;
    private readonly int[] sites;
    private readonly double[][] preserved;
    private readonly Design design;
    private readonly Complication kind;

    /// <param name="isSkewed">Whether the noise is log-normal with a skewness of 1.75, and not normal.</param>
    public ComplicatedStudy(Complication kind, bool isSkewed, Shape shape, SeededRandom random)
    {
        this.kind = kind;
        bool IsPatient(int subject) =>
            kind switch
            {
                Complication.UnequalVariances => subject < 12,
                Complication.UnbalancedSites => subject % 30 < (subject < 30 ? 25 : 5),
                _ => subject % 5 < 2,
            };
        int Visits(int subject) =>
            kind == Complication.UnbalancedVisits ? 1 + (int)(random.Uniform() * (IsPatient(subject) ? 6 : 2)) : 1;
        int[] subjects =
        [
            .. Enumerable.Range(0, Subjects).SelectMany(subject => Enumerable.Repeat(subject, Visits(subject))),
        ];
        double[] ages = [.. Enumerable.Range(0, Subjects).Select(_ => (double)random.Normal())];
        double[] group = [.. subjects.Select(subject => IsPatient(subject) ? 0.5 : -0.5)];
        double[] age = [.. subjects.Select(subject => ages[subject])];
        sites = [.. subjects.Select(subject => subject / 30)];
        preserved = [group, age];
        design = kind switch
        {
            Complication.Interaction => new(
                [
                    [.. group.Zip(age, (g, a) => g * a)],
                ],
                preserved,
                [subjects.Length]
            ),
            Complication.UnbalancedSites => new(
                [group],
                [age, [.. sites.Select(site => (double)site)]],
                [subjects.Length]
            ),
            _ => new([group], [age], [subjects.Length], subjects),
        };

        float[] Noise() =>
            isSkewed
                ? [.. SimulatedStudy.SkewedNoise(shape, ref random).Select(Standardised)]
                : SimulatedStudy.SmoothNoise(shape, ref random);
        float[][] own =
        [
            .. Enumerable.Range(0, Subjects).Select(_ => kind == Complication.UnbalancedVisits ? Noise() : []),
        ];
        float[] siteEffect = Noise();
        float[] Scan(int subject, int row) =>
            [
                .. Noise()
                    .Select(
                        (noise, voxel) =>
                            0.5f * (float)age[row]
                            + kind switch
                            {
                                Complication.Interaction => noise + (float)group[row],
                                Complication.UnbalancedVisits => 0.5f * noise + own[subject][voxel],
                                Complication.UnequalVariances => noise * (IsPatient(subject) ? 2.5f : 1),
                                _ => noise + sites[row] * (0.5f * noise + 1 + siteEffect[voxel]),
                            }
                    ),
            ];
        features = SimulatedStudy.FeaturesOf(
            [.. subjects.Select(Scan)],
            components: 1,
            SimulatedStudy.AllVoxels(shape)
        );
    }

    public bool IsSkewed => new ResidualSample(new OnThisThread(), features, design).IsSkewed(design);

    /// <summary>Harmonises the sites if they differ, and runs the test that suits the complication.</summary>
    public FeatureStatistics Test(Inference inference, int draws, long seed)
    {
        Features tested = features;
        if (kind == Complication.UnbalancedSites)
        {
            var combat = ComBat.Fit(new OnThisThread(), features, sites, preserved);
            double[][] covariates = [.. sites.Select((_, row) => Array.ConvertAll(preserved, column => column[row]))];
            tested = features.Select(
                (row, voxel, value) => combat.Harmonise(value, voxel, sites[row], covariates[row])
            );
        }

        return new ResamplingTest([design], draws, seed, inference).Run(
            LocalTiles.Instance,
            new OnThisThread(),
            tested
        )[0];
    }

    /// <summary>Scales exp(z / 2) to a mean of 0 and a variance of 1.</summary>
    private static float Standardised(float value) =>
        (value - MathF.Exp(0.125f)) / MathF.Sqrt(MathF.Exp(0.5f) - MathF.Exp(0.25f));
}
