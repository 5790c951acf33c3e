using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Fitting;

namespace DtiCluster.Formats.Cohorts;

/// <summary>The user's options for finding scans. All paths are absolute.</summary>
internal sealed record DiscoveryOptions
{
    public string? Mask { get; init; }

    public string? Bval { get; init; }

    public string? Bvec { get; init; }

    public string? Grad { get; init; }

    /// <summary>The subjects to keep, with or without "sub-". Null or empty means all.</summary>
    public IReadOnlyList<string>? Participants
    {
        init =>
            Labels = (value ?? [])
                .Select(participant => UnicodeText.Composed(BidsName.Label("sub", participant)))
                .ToHashSet();
    }

    /// <summary>The subjects to keep, without "sub-".</summary>
    public IReadOnlySet<string> Labels { get; private init; } = new HashSet<string>();

    /// <summary>Take single 3D images in place of diffusion scans.</summary>
    public bool Anatomical { get; init; }

    public string? Desc { get; init; }

    public string? Space { get; init; }

    public double B0Threshold { get; init; } = Shell.DefaultB0Threshold;

    /// <summary>The rules for reading runs if a session's runs are to be joined, otherwise null.</summary>
    public ReadingRules? JoinRuns { get; init; }

    /// <summary>The output folder, which is never searched.</summary>
    public string? Output { get; init; }

    /// <summary>The table of scans to exclude.</summary>
    public string? Exclusions { get; init; }

    /// <summary>The columns whose cells the scans must carry.</summary>
    public IReadOnlyCollection<string> Columns { get; init; } = [];

    /// <summary>Take images of this map, such as fa, in place of T1-weighted images.</summary>
    public string? Map { get; init; }

    /// <summary>Whether the scans are T1-weighted images, whose place in a BIDS dataset is anat/.</summary>
    public bool IsT1 => Anatomical && Map is null;

    public bool Wants(string subject) => Labels.Count == 0 || Labels.Contains(UnicodeText.Composed(subject));

    /// <summary>
    /// Selects the images of one folder that have the requested desc and space. If none was requested, an unlabelled
    /// image takes precedence over its labelled versions, such as smoothed or registered ones.
    /// </summary>
    public BidsName[] Choose(BidsName[] images, ICollection<string> warnings)
    {
        foreach ((string key, string? wanted) in new[] { ("space", Space), ("desc", Desc) })
        {
            string Plain(BidsName image) =>
                string.Join(
                    '_',
                    image.Entities.Where(entity => !entity.StartsWith($"{key}-", StringComparison.Ordinal))
                );
            HashSet<string> unlabelled = [.. images.Where(image => image[key] is null).Select(Plain)];
            ILookup<bool, BidsName> chosen = images.ToLookup(image =>
                wanted is null
                    ? image.Suffix != "dwimap" || image[key] is null || !unlabelled.Contains(Plain(image))
                    : image[key] == BidsName.Label(key, wanted)
            );
            foreach (
                string note in chosen[false]
                    .Where(_ => wanted is null)
                    .Select(image =>
                        $"The tensors with {key}-{image[key]} are left out. To choose them, give --{key} {image[key]}."
                    )
            )
            {
                if (!warnings.Contains(note))
                    warnings.Add(note);
            }

            images = [.. chosen[true]];
        }

        return images;
    }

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
