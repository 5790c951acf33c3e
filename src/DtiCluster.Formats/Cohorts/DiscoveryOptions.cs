namespace DtiCluster.Formats.Cohorts;

/// <summary>What the user said about the input. Paths are full paths.</summary>
internal sealed record DiscoveryOptions
{
    public string? Mask { get; init; }

    public string? Bval { get; init; }

    public string? Bvec { get; init; }

    public string? Grad { get; init; }

    /// <summary>The subjects to keep, with or without "sub-". None means all.</summary>
    public IReadOnlyList<string>? Participants
    {
        init => Labels = (value ?? []).Select(participant => BidsName.Label("sub", participant)).ToHashSet();
    }

    /// <summary>The same subjects, without "sub-".</summary>
    public IReadOnlySet<string> Labels { get; private init; } = new HashSet<string>();

    /// <summary>Take T1-weighted images in place of diffusion scans.</summary>
    public bool Anatomical { get; init; }

    /// <summary>The output folder, which is never searched.</summary>
    public string? Exclude { get; init; }

    public bool Wants(string subject) => Labels.Count == 0 || Labels.Contains(subject);

    public Scan OneImage(string path)
    {
        var name = new BidsName(path);
        var scan = new Scan
        {
            Source = name.Source,
            Subject = name["sub"],
            Session = name["ses"],
            Image = path,
        };
        return scan with { Bval = Bval, Bvec = Bvec, Grad = Grad, Mask = Mask };
    }
}
