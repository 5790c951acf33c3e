namespace DtiCluster.Contracts;

/// <summary>
/// The parameters of a job. All paths, including those in steps, are absolute, so they mean the same on every node.
/// </summary>
/// <param name="Steps">The pipeline, each step as it is written on the command line.</param>
internal sealed record JobRequest(string Input, string Output, IReadOnlyList<string> Steps)
{
    public string? Mask { get; init; }

    public string? Bval { get; init; }

    public string? Bvec { get; init; }

    public string? Grad { get; init; }

    public string? TensorFormat { get; init; }

    /// <summary>
    /// Whether b-values are used as written, without scaling by the squared norm of each gradient direction.
    /// </summary>
    public bool NoBvalueScaling { get; init; }

    /// <summary>Selects the images of a BIDS derivative that have this desc label.</summary>
    public string? Desc { get; init; }

    /// <summary>Selects the images of a BIDS derivative that have this space label.</summary>
    public string? Space { get; init; }

    /// <summary>Whether the runs of a session are concatenated into one scan.</summary>
    public bool JoinRuns { get; init; }

    /// <summary>Whether to run only the per-scan steps, and cache the values that the cohort steps need.</summary>
    public bool ParticipantLevel { get; init; }

    /// <summary>The subjects to process. An empty list selects all of them.</summary>
    public IReadOnlyList<string> Participants { get; init; } = [];

    /// <summary>A table of the scans to leave out, with the columns source (or participant_id) and reason.</summary>
    public string? Exclude { get; init; }

    public int? TileSlices { get; init; }

    public bool Force { get; init; }

    public bool NoReport { get; init; }
}

/// <summary>An accepted request.</summary>
/// <param name="Id">Letters, digits and hyphens only, because it is used as a folder name.</param>
internal sealed record Job(string Id, JobRequest Request);
