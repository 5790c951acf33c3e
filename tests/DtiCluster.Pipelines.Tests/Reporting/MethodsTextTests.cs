using System.Text;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Pipelines.Steps;

namespace DtiCluster.Pipelines.Tests.Reporting;

public sealed class MethodsTextTests
{
    [Fact]
    public void Every_step_is_described_in_a_sentence_and_cites_its_paper() => Assert.All(StepCatalogue.All, step =>
        {
            Assert.DoesNotMatch(@"\w=|\.$|^[a-z]", step.MethodsText(StepCall.Parse(step.Example, "/")) ?? "");
            Assert.All([step.Summary, step.Advice, .. step.AllParameters.Select(parameter => parameter.Help)], text =>
                Assert.DoesNotContain("the paper", text, StringComparison.Ordinal)
            );
        });

    [Theory]
    [InlineData(
        "fit method=robust max-b=1200 exclude=3,5-6",
        "robust .* up to b = 1200 s/mm², without the volumes numbered 3, 5, 6"
    )]
    [InlineData("motion eddy=false", "directions, slices with signal dropout were replaced$")]
    [InlineData("register to=/private/folder/mni.nii.gz type=affine", "affinely to the reference image mni.nii.gz;")]
    [InlineData(
        "filter type=bandpass cutoff=0.05,0.2 shape=ideal",
        @"bandpass filter \(ideal, cut off at 0.05 and 0.2 cycles/mm\)"
    )]
    [InlineData(
        "diffusion-map scope=cohort metric=log-euclidean",
        "whole cohort, on 2,048 landmarks, with log-Euclidean"
    )]
    public void The_sentence_has_the_settings(string text, string pattern)
    {
        var call = StepCall.Parse(text, "/");

        Assert.Matches(pattern, call.Step.MethodsText(call));
    }

    [Fact]
    public void A_step_that_only_writes_is_described_once_and_one_that_changes_the_tensors_each_time()
    {
        var pipeline = Pipeline.Parse(["maps", "smooth", "smooth", "maps desc=smoothed"], "/");

        string paragraph = MethodsSection
            .Of(pipeline, [new("", new Dictionary<string, string>(), null, [], [])], [])
            .Paragraph;

        Assert.Equal(1, paragraph.AsSpan().Count("Maps were"));
        Assert.Equal(2, paragraph.AsSpan().Count("were smoothed"));
    }

    [Fact]
    public void The_bibliography_escapes_what_tex_would_read_and_leaves_out_what_is_unknown()
    {
        using var stream = new MemoryStream();

        Bibliography.Write(stream, [Literature.FreedmanLane, Literature.StructuralTensors]);

        Assert.Equal(
            """
            @article{Freedman1983,
              author = {Freedman, D. and Lane, D.},
              title = {{A Nonstochastic Interpretation of Reported Significance Levels}},
              journal = {Journal of Business \& Economic Statistics},
              year = {1983},
              volume = {1},
              pages = {292--298},
              doi = {10.1080/07350015.1983.10509354},
            }

            @misc{Jung,
              author = {Jung, K.-J. and Frye, B. and Prasad, P.},
              title = {{Structural Tensor Imaging}},
            }

            """,
            Encoding.UTF8.GetString(stream.ToArray())
        );
    }
}
