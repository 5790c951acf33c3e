using DtiCluster.Contracts;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Statistics;

public sealed class StudyModelTests : IDisposable
{
    private const string Compare = "compare of=md permutations=50";

    private readonly Bench bench = new();

    [Fact]
    public void A_table_as_people_type_it_gives_the_clean_ones_files()
    {
        string[] steps =
        [
            $"{Compare} by=group covariates=age,sex",
            "regions labels=atlas.nii.gz by=group covariates=age,sex",
        ];
        Results clean = bench.Run(ModelStudy.Write(bench), steps);

        string typed = ModelStudy.Write(
            bench,
            ("group", scan => scan == 1 ? " Patient\u00a0" : ModelStudy.Group(scan)),
            ("age", scan => ModelStudy.Age(scan).Replace('.', ',')),
            ("sex", scan => scan % 5 == 0 ? ModelStudy.Sex(scan).ToLowerInvariant() : ModelStudy.Sex(scan))
        );
        Results results = bench.Run(typed, steps);

        Assert.All(clean.Files.Where(file => file.StartsWith("group", StringComparison.Ordinal)), file =>
            Assert.Equal(
                File.ReadAllBytes(Path.Combine(clean.Root, file)),
                File.ReadAllBytes(Path.Combine(results.Root, file))
            )
        );
    }

    [Theory]
    [InlineData("by=group covariates=age,site", "'site' is constant: every subject has 'a'")]
    [InlineData("by=group covariates=age,sex,born", "'born' follows from 'age',")]
    [InlineData("by=group covariates=age,arm", "'group' follows from 'arm',.*Leave 'arm' out")]
    [InlineData("by=group covariates=Group", "'group' follows from 'Group'")]
    [InlineData("by=group covariates=agee", "Did you mean 'age'")]
    [InlineData("by=score", "'high' in the column 'score' of sub-03 is not a number")]
    [InlineData("by=group covariates=name", "'name' takes 15")]
    [InlineData("by=group covariates=rare", "too small.*no value in the column 'rare': sub-03")]
    [InlineData("by=typo", @"1 in 'contol' \(sub-02\)")]
    [InlineData("by=group baseline=patients", "Did you mean 'patient'")]
    [InlineData("by=age baseline=30.5", "give a slope")]
    [InlineData("by=group paired=true", "must vary within subjects")]
    public void A_model_that_cannot_be_solved_is_refused_before_any_work_with_its_cause(string model, string message)
    {
        string list = ModelStudy.Write(
            bench,
            ("site", _ => "a"),
            ("born", scan => 1990 - scan * 7 % 11),
            ("arm", scan => scan % 2),
            ("score", scan => scan == 3 ? "high" : scan),
            ("name", scan => $"n{scan}"),
            ("rare", scan => scan < 3 ? scan : ""),
            ("typo", scan => scan == 2 ? "contol" : ModelStudy.Group(scan))
        );

        foreach (string step in new[] { Compare, "regions labels=atlas.nii.gz" })
        {
            JobRequest request = bench.Request(list, $"{step} {model}");
            Assert.Matches(message, Assert.Throws<InputException>(() => bench.Run(request)).Message);
            Assert.False(Directory.Exists(request.Output));
        }
    }

    [Fact]
    public void A_subject_with_a_missing_covariate_is_left_out_and_named()
    {
        string list = ModelStudy.Write(bench, ("age", scan => scan switch
                {
                    2 => "",
                    5 => "NaN",
                    _ => ModelStudy.Age(scan),
                }));

        Results results = bench.Run(list, $"{Compare} by=group covariates=age");

        Assert.Contains("no value in the column 'age': sub-02, sub-05", results.Warnings, StringComparison.Ordinal);
        Assert.Equal(14 - 3, (int)results.Sidecar("t")["DegreesOfFreedom"]!);
    }

    [Fact]
    public void Groups_that_differ_in_a_column_are_a_warning_until_the_model_has_it()
    {
        string list = ModelStudy.Write(
            bench,
            ("age", scan => 30 + scan % 2 * 15 + scan * 7 % 11),
            ("scanner", scan => scan % 2 == 1 && scan > 1 ? "new" : "old")
        );

        string plain = bench.Run(list, $"{Compare} by=group").Warnings;
        string adjusted = bench.Run(list, $"{Compare} by=group covariates=age,scanner").Warnings;

        Assert.Matches(@"differ in 'age' \(control: 3.*; patient: [45]", plain);
        Assert.Contains(
            "differ in 'scanner' (control: 0 new, 8 old; patient: 7 new, 1 old)",
            plain,
            StringComparison.Ordinal
        );
        Assert.DoesNotContain("'sex'", plain, StringComparison.Ordinal);
        Assert.DoesNotContain("differ in", adjusted, StringComparison.Ordinal);
    }

    [Fact]
    public void Sessions_need_a_paired_test_which_drops_what_is_constant_within_subjects()
    {
        string list = ModelStudy.WritePaired(bench);
        File.WriteAllLines(list, File.ReadAllLines(list)[..^1]);

        Results results = bench.Run(
            list,
            $"{Compare} by=session paired=true covariates=sex",
            "regions labels=atlas.nii.gz names=md by=session paired=true"
        );

        Assert.Matches(
            "(?s)only one value in the column 'session': sub-7_ses-before.*'sex' is dropped",
            results.Warnings
        );
        Assert.Equal("before", (string?)results.Sidecar("t")["Baseline"]);
        Dictionary<string, string> lesion = results.Rows("region_tests.tsv")[1];
        Assert.Equal(1, lesion.Number("cohens_d") * Math.Sqrt(7) / lesion.Number("t"), 1e-4);
        Assert.Contains(
            "paired=true",
            Assert.Throws<InputException>(() => bench.Run(list, $"{Compare} by=session")).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Another_model_a_changed_cell_or_new_names_redo_no_scan()
    {
        string list = ModelStudy.Write(bench);
        JobRequest first = bench.Request(list, "compare by=group permutations=50", "regions labels=atlas.nii.gz");
        JobRequest second = bench.Request(
            list,
            $"{Compare} by=age covariates=sex inference=tfce labels=atlas.nii.gz",
            "regions labels=atlas.nii.gz by=group"
        ) with
        {
            Output = first.Output,
        };
        string scans = new('S', ModelStudy.Scans);
        bench.Run(first).Succeeded();

        Results results = bench.Run(second);
        Assert.Equal($"{scans}DD", results.Statuses);
        Assert.Matches("earlier run, such as .*param-t2", results.Warnings);
        Assert.Equal($"{scans}SS", bench.Run(second).Statuses);
        ModelStudy.Write(bench, ("sex", scan => scan == 0 ? "M" : ModelStudy.Sex(scan)));
        Assert.Equal($"{scans}DD", bench.Run(second).Statuses);
        bench.Folder.Write("atlas.txt", "2 rest\n7 lesion");
        Assert.Equal($"{scans}DD", bench.Run(second).Statuses);
    }

    public void Dispose() => bench.Dispose();
}
