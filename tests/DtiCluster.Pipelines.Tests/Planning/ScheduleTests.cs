using DtiCluster.Pipelines.Planning;

namespace DtiCluster.Pipelines.Tests.Planning;

public sealed class ScheduleTests
{
    [Theory]
    [InlineData("maps", "fit maps")]
    [InlineData("template; save; regions labels=a.nii", "fit save regions | [template regions]")]
    [InlineData(
        "diffusion-map scope=cohort; regions labels=a.nii names=dm; edges; picture of=edges",
        "fit edges picture | [diffusion-map] | diffusion-map regions | [regions]"
    )]
    public void Each_part_runs_as_early_as_its_inputs_allow(string steps, string expected)
    {
        static string Names(IEnumerable<ScheduledPart> parts) =>
            string.Join(' ', parts.Select(part => part.Call.Step.Name));

        IEnumerable<string> stages = Parse(steps)
            .Schedule.Stages.Select(stage => stage.IsPass ? Names(stage.ScanParts) : $"[{Names(stage.CohortParts)}]");
        Assert.Equal(expected, string.Join(" | ", stages));
    }

    [Fact]
    public void Only_what_another_item_takes_is_cached()
    {
        Schedule schedule = Parse("fit as=raw; smooth; save; template from=raw").Schedule;
        Assert.Equal(
            ["tensors-1.cache"],
            schedule
                .Parts.SelectMany(part => part.Outputs)
                .Where(schedule.IsCached)
                .Select(output => output.CacheName(0))
        );
    }

    [Theory]
    [InlineData("texture", "Put the step diffusion-map before it")]
    [InlineData("track; smooth; picture kind=tracts", "changes the tensors after track")]
    [InlineData("fit as=raw; smooth; edges; picture of=edges from=raw", "changes the tensors after edges")]
    public void A_value_that_is_lacking_or_outdated_is_refused(string steps, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Parse(steps)).Message, StringComparison.Ordinal);

    private static Pipeline Parse(string steps) => Pipeline.Parse(steps.Split(';'), Path.GetTempPath());
}
