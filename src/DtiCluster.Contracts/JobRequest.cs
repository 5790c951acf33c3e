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

    /// <summary>Whether b-values are taken as they are written, whatever the lengths of the directions.</summary>
    public bool NoBvalueScaling { get; init; }

    /// <summary>Of a derivative's images, only those with this desc label.</summary>
    public string? Desc { get; init; }

    /// <summary>Of a derivative's images, only those with this space label.</summary>
    public string? Space { get; init; }

    /// <summary>Whether the runs of a session become one scan.</summary>
    public bool JoinRuns { get; init; }

    /// <summary>Whether to do only each scan's own part, and leave what the cohort's steps need.</summary>
    public bool ParticipantLevel { get; init; }

    /// <summary>The subjects to process; none means all.</summary>
    public IReadOnlyList<string> Participants { get; init; } = [];

    public int? TileSlices { get; init; }

    public bool Force { get; init; }

    public bool NoReport { get; init; }
}

/// <summary>An accepted request.</summary>
/// <param name="Id">Letters, digits and hyphens: it names a folder.</param>
internal sealed record Job(string Id, JobRequest Request);
