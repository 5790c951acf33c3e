using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Declaration;

public sealed class PipelineTests
{
    private static readonly string Folder = Path.GetTempPath();

    [Theory]
    [InlineData("smoth", "Did you mean 'smooth'?")]
    [InlineData("smooth fwmh=3", "Did you mean 'fwhm'?")]
    [InlineData("maps names=fa,rbg", "Did you mean 'rgb'?")]
    [InlineData("smooth fwhm=-1", "a number from")]
    [InlineData("smooth fwhm=NaN", "a number from")]
    [InlineData("smooth fwhm=1,5", "a number from")]
    [InlineData("smooth fwhm=1 fwhm=2", "given twice")]
    [InlineData("smooth 4", "parameter=value")]
    [InlineData("save desc=../up", "letters and digits")]
    [InlineData("maps names=fa; smooth; maps names=md,fa", "desc=")]
    [InlineData("save desc=a; save desc=A", "desc=")]
    [InlineData("fit as=raw; maps from=rwa", "Did you mean 'raw'?")]
    [InlineData("fit as=one; smooth as=one", "already names")]
    public void A_faulty_pipeline_is_refused_with_its_fix(string steps, string fix) =>
        Assert.Contains(
            fix,
            Assert.Throws<InputException>(() => Pipeline.Parse(steps.Split(';'), Folder)).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void Every_example_and_preset_survives_being_written_out()
    {
        StepCall[] calls =
        [
            .. StepCatalogue.All.Select(step =>
                StepCall.Parse(step.Example, Path.Combine(Folder, "it's a \"folder\""))
            ),
            .. PipelineFile.Presets.SelectMany(preset => PipelineFile.Load(LocalStorage.Instance, preset).Calls),
        ];
        Assert.All(calls, call => Assert.Equal(call.ToString(), StepCall.Parse(call.ToString(), Folder).ToString()));
    }
}
