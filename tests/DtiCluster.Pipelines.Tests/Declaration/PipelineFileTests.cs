using System.Text;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Storage.FileSystem;
using Xunit.Abstractions;

namespace DtiCluster.Pipelines.Tests.Declaration;

public sealed class PipelineFileTests(ITestOutputHelper output) : IDisposable
{
    private const string Usual =
        "description: Zürich\nsteps:\n  - fit\n  - smooth:\n      fwhm: 4.5\n  - maps: {names: [fa, md], desc: '007'}\n";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Usual)]
    [InlineData(
        "---\r\n# mine\r\nsteps:\r\n- fit:\r\n\r\n- smooth fwhm=4.5  \r\n- maps: names=fa,md desc=007\r\n---\r\n"
    )]
    [InlineData("steps:\n\t- fit: ~\n\t- smooth:\n\t\tfwhm: 45e-1\n\t- maps:\n\t\tnames: fa, md\n\t\tdesc: 007\n")]
    [InlineData(
        "-\u00A0fit\r-\u00A0smooth:\r\u00A0\u00A0\u00A0\u00A0fwhm: \"4.5\"\r- maps: {names: [FA, md], desc: 007}"
    )]
    [InlineData("""{"steps": ["fit", {"smooth": {"fwhm": 4.5}}, {"maps": {"names": ["fa", "md"], "desc": "007"}}]}""")]
    public void Each_way_to_save_a_pipeline_gives_the_same_steps(string text)
    {
        Encoding[] encodings = [new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.Latin1];
        Assert.All(encodings, encoding =>
        {
            IReadOnlyList<StepCall> calls = Load([.. encoding.Preamble, .. encoding.GetBytes(text)]).Calls;
            Assert.Equal(["fit", "smooth", "maps"], calls.Select(call => call.Step.Name));
            Assert.Equal(
                4.5,
                calls[1]
                    .Get((Parameter<double>)calls[1].Step.AllParameters.Single(parameter => parameter.Name == "fwhm"))
            );
            Assert.Equal(
                ["fa", "md"],
                calls[2].Step.Writes(calls[2]).Select(name => name.Split("_desc-007_param-")[1][..2])
            );
        });
    }

    [Fact]
    public void An_anchor_shares_parameters() =>
        Assert.Single(
            Load(Encoding.UTF8.GetBytes("steps:\n- smooth: &wide {fwhm: 9}\n- smooth: *wide")).Texts.Distinct()
        );

    [Fact]
    public void Deep_endless_or_exploding_files_are_refused_at_a_limit()
    {
        IEnumerable<string> doublings = Enumerable.Range(1, 60).Select(i => $"- &a{i} [*a{i - 1}, *a{i - 1}]\n");
        string[] texts =
        [
            new('[', 100_000),
            string.Concat(Enumerable.Repeat("- ", 100_000)),
            "&a [*a]",
            "- &a0 [x]\n" + string.Concat(doublings),
            new('#', 2 << 20),
        ];
        Assert.All(texts, text => Assert.Contains("limit", Refusal(text), StringComparison.Ordinal));
    }

    [Theory]
    [
        InlineData("steps:\n- fit\n- smooth:\n  fwhm: 4", "line 3.*indented"),
        InlineData("steps:\n- smooth: {fwhm: 4,5}", "line 2.*'5'")
    ]
    [InlineData("Steps:\n- fit", "'Steps'"), InlineData("steps:\n- save: {desc: ../x}", "letters and digits")]
    [InlineData("# nothing", "document")]
    [InlineData("steps: [fit]\nsteps: [save]", "line 2.*Duplicate"), InlineData("steps: [fit, \"save]", "YAML")]
    [InlineData("steps:\n  - fit\n\t- save", "line 3.*tab")]
    public void A_fault_is_named_with_its_line(string text, string pattern) =>
        Assert.Matches($"p.yaml.*{pattern}", Refusal(text));

    [Fact]
    public void Mutations_end_in_a_pipeline_or_a_refusal() =>
        output.WriteLine(
            Mutations.Run<InputException>(
                [
                    Encoding.UTF8.GetBytes(Usual),
                    [
                        .. "steps:\n- smooth: &a {fwhm: 3, as: s}\n- transform matrix='a b.txt' from=s\n- save format=nrrd\n"u8,
                    ],
                ],
                bytes => Assert.Equal(Load(bytes).Texts, Pipeline.Parse(Load(bytes).Texts, folder.Root).Texts)
            )
        );

    private string Refusal(string text) =>
        Assert.Throws<InputException>(() => Load(Encoding.UTF8.GetBytes(text))).Message;

    private Pipeline Load(byte[] bytes)
    {
        File.WriteAllBytes(folder["p.yaml"], bytes);
        return PipelineFile.Load(LocalStorage.Instance, folder["p.yaml"]);
    }
}
