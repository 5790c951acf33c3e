using System.CommandLine;
using DtiCluster.Benchmarks.Harness;

Benchmark[] all = Benchmark.All();
var names = new Argument<string[]>("names")
{
    Description = "The benchmarks to run; all by default.",
}.AcceptOnlyFromAmong([.. all.Select(b => b.Name)]);
var scan = new Option<FileInfo>("--scan")
{
    Description = "A diffusion-weighted .nii.gz with its bval and bvec. Default: a phantom of clinical size.",
};
var others = new Option<FileInfo[]>("--other")
{
    Description = "A scan of another head, to be registered to --scan. It may be repeated.",
};
var program = new Option<FileInfo>("--program")
{
    Description = "The dticluster to measure. Default: this checkout, freshly published.",
};
var runs = new Option<int>("--runs")
{
    Description = "The number of repetitions of which each figure is the median.",
    DefaultValueFactory = _ => 3,
};
var root = new RootCommand("Measures DtiCluster against other tools, and prints a Markdown table.")
{
    names,
    scan,
    others,
    program,
    runs,
};
root.SetAction(parsed =>
{
    using var lab = new Lab(parsed.GetValue(scan)?.FullName, parsed.GetValue(program)?.FullName, parsed.GetValue(runs))
    {
        OtherScans = [.. (parsed.GetValue(others) ?? []).Select(file => file.FullName)],
    };
    string[] chosen = parsed.GetValue(names) ?? [];
    Console.WriteLine(Figure.Heading);
    foreach (
        Figure figure in all.Where(b => chosen.Length == 0 || chosen.Contains(b.Name)).SelectMany(b => b.Measure(lab))
    )
        Console.WriteLine(figure);
});
return root.Parse(args).Invoke();
