using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.FieldMaps;

/// <summary>
/// Finds the image that measures a scan's susceptibility field, in the order that BIDS defines: by B0FieldSource, by
/// IntendedFor, and then as a run of the session with the opposite phase encoding.
/// </summary>
internal sealed class FieldSourceSearch(IStorage storage, ScanInput input, EncodingDirection? stated)
{
    // The entities that the runs of one session, at one stage of processing, have in common.
    private static readonly string[] SessionEntities = ["sub", "ses", "space", "desc"];

    private readonly Companions companions = new(storage);
    private readonly BidsName name = new(input.Image.Path);
    private readonly List<string> warnings = [];

    public IReadOnlyList<string> Warnings => warnings;

    private string Folder => StoragePath.Parent(name.Path)!;

    /// <summary>The session's folder, or the subject's if there are no sessions. It is null outside a BIDS dataset.</summary>
    private string? Session => Path.GetFileName(Folder) == "dwi" ? StoragePath.Parent(Folder) : null;

    /// <summary>Returns the source, or null if there is none that can be used. The warnings then say why.</summary>
    public FieldSource? Find()
    {
        FieldSource[] maps = MapsIn(Session);
        FieldSource[] runs =
        [
            .. from file in companions.In(Folder)
            where IsMagnitudeImage(file) && file.Suffix is "dwi" or "sbref" && name["sub"] is not null
            where SessionEntities.All(key => file[key] == name[key])
            where input.Images.All(own => own.Path != file.Path)
            select new FieldSource(storage, file.Path),
        ];
        string[] identifiers = input.Acquisition.Texts("B0FieldSource");
        FieldSource[] identified =
        [
            .. identifiers
                .SelectMany(id => maps.Concat(runs).Where(map => map.Sidecar.Texts("B0FieldIdentifier").Contains(id)))
                .Distinct(),
        ];
        if (identifiers is [var first, ..] && identified is [])
            warnings.Add(
                $"The scan's B0FieldSource is {Prose.Quote(first)}, but no other image of its session has that B0FieldIdentifier."
            );

        FieldSource? found = Choose(identified, isOneSet: identifiers.Length == 1)
            ?? Choose(Array.FindAll(maps, IsIntended), isOneSet: false)
            ?? OppositeRun(Array.FindAll(runs, run => run.Name.Suffix == "dwi"));
        if (found is null)
            ExplainUnused(maps);
        return found;
    }

    private static bool IsMagnitudeImage(BidsName file) => file.IsImage && file["part"] is null or "mag";

    private static string Stem(string path) => Path.GetFileName(ImageNames.WithoutExtension(path.Replace('\\', '/')));

    private FieldSource[] MapsIn(string? session) =>
        session is null || storage.Describe(StoragePath.Combine(session, "fmap")).Kind != EntryKind.Folder
            ? []
            :
            [
                .. from file in companions.In(StoragePath.Combine(session, "fmap"))
                where IsMagnitudeImage(file) && file is { IsFieldMap: true, Suffix: not "phase2" }
                select new FieldSource(storage, file.Path),
            ];

    /// <summary>A file's name identifies it within a dataset, so paths and bids:: URIs are both compared by that.</summary>
    private bool IsIntended(FieldSource map) =>
        map.Sidecar.Texts("IntendedFor").Select(Stem).Intersect(input.Images.Select(image => Stem(image.Path))).Any();

    /// <summary>If the user has stated the scan's direction, the sidecars are not trusted, and labels such as PA decide too.</summary>
    private bool IsOpposite(FieldSource source)
    {
        if ((stated ?? input.Acquisition.PhaseEncoding) is not { } direction)
            return false;
        if (stated is not null && source.Name["dir"] is { Length: 2 } label && name["dir"] is { Length: 2 } own)
            return label == $"{own[1]}{own[0]}";
        if (!source.IsReadable)
            return source.Sidecar.PhaseEncoding == direction with { Sign = -direction.Sign };
        return source.Direction is null
            ? stated is not null && source.Name.Suffix == "epi"
            : source.IsOppositeTo(FieldSource.InWorld(direction, input.Image.Grid));
    }

    /// <param name="isOneSet">Whether the images belong to one estimate, so that several reversed ones are equivalent.</param>
    private FieldSource? Choose(FieldSource[] claimed, bool isOneSet)
    {
        FieldSource[] usable =
        [
            .. claimed
                .Where(source => source.Kind != FieldSourceKind.Reversed || IsOpposite(source))
                .OrderBy(source => source.Kind),
        ];
        if (usable is [] && claimed is [var first, ..])
            WarnNotOpposite(first);
        if (usable is [var chosen, var other, ..] && !(isOneSet && other.Kind == FieldSourceKind.Reversed))
            warnings.Add(
                $"Both {chosen.FileName} and {other.FileName} are assigned to this scan, and the first is used. "
                    + "To choose, correct their sidecars or give \"distortion field=\"."
            );
        return usable.FirstOrDefault();
    }

    /// <summary>Of several opposite runs, the one whose name is most like the scan's.</summary>
    private FieldSource? OppositeRun(FieldSource[] runs)
    {
        FieldSource? opposite = runs.Where(IsOpposite).MaxBy(run => run.Name.Entities.Intersect(name.Entities).Count());
        if (opposite is null && Array.Find(runs, run => run.Name["dir"] != name["dir"]) is { } other)
            WarnNotOpposite(other);
        return opposite;
    }

    private void WarnNotOpposite(FieldSource source)
    {
        static string Shown(EncodingDirection? direction) => direction?.ToString() ?? "missing";

        warnings.AddRange(source.Sidecar.Warnings);
        warnings.Add(
            $"{source.FileName} is not used to correct distortion, because its PhaseEncodingDirection ({Shown(source.Sidecar.PhaseEncoding)}) "
                + $"is not the opposite of the scan's ({Shown(stated ?? input.Acquisition.PhaseEncoding)}). Correct the sidecars, or give \"distortion phase-direction=\"."
        );
    }

    private void ExplainUnused(FieldSource[] maps)
    {
        warnings.AddRange(maps.SelectMany(map => map.Sidecar.Warnings));
        if (
            Array.Find(maps, map =>
                map.Sidecar.Texts("IntendedFor") is [] && map.Sidecar.Texts("B0FieldIdentifier") is []
            ) is
            { } unassigned
        )
            warnings.Add(
                $"{unassigned.FileName} is not used to correct distortion, because it is assigned to no scan. "
                    + "Add IntendedFor to its sidecar, or give \"distortion field=\"."
            );

        IEnumerable<string> otherSessions =
            Session is { } own && Path.GetFileName(own).StartsWith("ses-", StringComparison.Ordinal)
                ? InputFile
                    .List(storage, StoragePath.Parent(own)!)
                    .Where(folder => folder != own && storage.Describe(folder).Kind == EntryKind.Folder)
                : [];
        if (otherSessions.SelectMany(MapsIn).FirstOrDefault(IsIntended) is { } foreign)
            warnings.Add(
                $"{foreign.FileName} is intended for this scan, but is not used: it is from another session, in which the "
                    + "head's position and the shim differed. To use it nevertheless, give \"distortion field=\"."
            );
    }
}
