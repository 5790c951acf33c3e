namespace DtiCluster.Contracts;

/// <summary>
/// What a user asked for. Every path is absolute, those in the steps too, so that it means the same on every node.
/// </summary>
/// <param name="Steps">The pipeline, each step as it is written on the command line.</param>
internal sealed record JobRequest(string Input, string Output, IReadOnlyList<string> Steps)
{
    public string? Mask { get; init; }

    public string? Bval { get; init; }

    public string? Bvec { get; init; }

    public string? Grad { get; init; }

    public string? TensorFormat { get; init; }

    /// <summary>The subjects to process; none means all.</summary>
    public IReadOnlyList<string> Participants { get; init; } = [];

    public int? TileSlices { get; init; }

    public bool Force { get; init; }

    public bool NoReport { get; init; }
}

/// <summary>An accepted request.</summary>
/// <param name="Id">Letters, digits and hyphens: it names a folder.</param>
internal sealed record Job(string Id, JobRequest Request);
