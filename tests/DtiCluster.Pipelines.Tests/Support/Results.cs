using System.Text.Json.Nodes;
using DtiCluster.Contracts;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Support;

/// <summary>What a job left in its output folder.</summary>
internal sealed record Results(string Root, Outcome[] Outcomes)
{
    public string Warnings => string.Join('\n', Outcomes.SelectMany(outcome => outcome.Warnings));

    /// <summary>The warnings about the job as a whole.</summary>
    public string[] Remarks { get; init; } = [];

    /// <summary>A letter for each item: D for done, S for skipped and F for failed.</summary>
    public string Statuses => string.Concat(Outcomes.Select(outcome => outcome.Status.ToString()[0]));

    /// <summary>Relative paths, without the hidden bookkeeping.</summary>
    public string[] Files =>
        [
            .. Directory
                .GetFiles(Root, "*", SearchOption.AllDirectories)
                .Select(path => Path.GetRelativePath(Root, path))
                .Where(path => !path.StartsWith('.'))
                .Order(StringComparer.Ordinal),
        ];

    public Dictionary<string, string>[] Table
    {
        get
        {
            string[][] rows = [.. File.ReadAllLines(Path.Combine(Root, "cohort.tsv")).Select(line => line.Split('\t'))];
            return [.. rows.Skip(1).Select(row => rows[0].Zip(row).ToDictionary())];
        }
    }

    public Results Succeeded()
    {
        Assert.All(Outcomes, outcome => Assert.True(outcome.Status != ItemStatus.Failed, outcome.Error));
        return this;
    }

    /// <summary>The one file that matches a pattern with * in it.</summary>
    public string Find(string pattern) => Assert.Single(Directory.GetFiles(Root, pattern, SearchOption.AllDirectories));

    public Volume Read(string pattern) => Image.Open(LocalStorage.Instance, Find(pattern)).ReadAll();

    public Volume Map(string param) => Read($"*_param-{param}_dwimap.nii.gz");

    public JsonNode Sidecar(string param) => JsonNode.Parse(File.ReadAllText(Find($"*_param-{param}_dwimap.json")))!;

    public void AssertSameBytes(Results other)
    {
        Assert.Equal(Files, other.Files);
        Assert.All(Files, file =>
            Assert.True(
                File.ReadAllBytes(Path.Combine(Root, file))
                    .AsSpan()
                    .SequenceEqual(File.ReadAllBytes(Path.Combine(other.Root, file))),
                file
            )
        );
    }
}
