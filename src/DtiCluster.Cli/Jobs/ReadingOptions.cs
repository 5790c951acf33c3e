using System.CommandLine;
using DtiCluster.Contracts;
using DtiCluster.Formats.Tensors;

namespace DtiCluster.Cli.Jobs;

/// <summary>The options that control how an image is read.</summary>
internal sealed class ReadingOptions
{
    private readonly Option<string> mask = JobOptions.Text(
        "--mask",
        "image",
        "For one image: its mask, if it is not beside the image."
    );
    private readonly Option<string> bval = JobOptions.Text(
        "--bval",
        "file",
        "For one image: its b-values, if they are not beside the image."
    );
    private readonly Option<string> bvec = JobOptions.Text(
        "--bvec",
        "file",
        "For one image: its directions, in FSL's convention."
    );
    private readonly Option<string> grad = JobOptions.Text(
        "--grad",
        "file",
        "For one image: its gradient table, in MRtrix3's convention."
    );

    private readonly Option<string> tensorFormat = JobOptions.Text(
        "--tensor-format",
        "name",
        $"The convention of a tensor input, where it cannot be inferred: {string.Join(", ", TensorFormats.Names)}."
    );

    private readonly Option<string> bvalueScaling = JobOptions
        .Text(
            "--bvalue-scaling",
            "yes|no",
            "Whether directions shorter than 1 scale their b-values. Default: yes. Use no for Bruker's tables."
        )
        .AcceptOnlyFromAmong("yes", "no");

    public ReadingOptions(Command command)
    {
        foreach (Option option in (Option[])[mask, bval, bvec, grad, tensorFormat, bvalueScaling])
            command.Options.Add(option);
    }

    /// <summary>Adds these options to a request, with every path made absolute.</summary>
    public JobRequest Read(ParseResult parsed, JobRequest request)
    {
        string? PathOf(Option<string> option) =>
            parsed.GetValue(option) is { } path ? JobOptions.FullPath(option.Name, path) : null;
        return request with
        {
            Mask = PathOf(mask),
            Bval = PathOf(bval),
            Bvec = PathOf(bvec),
            Grad = PathOf(grad),
            TensorFormat = parsed.GetValue(tensorFormat),
            NoBvalueScaling = parsed.GetValue(bvalueScaling) == "no",
        };
    }
}
