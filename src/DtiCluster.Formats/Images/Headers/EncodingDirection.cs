namespace DtiCluster.Formats.Images.Headers;

/// <summary>A voxel axis with a polarity, which BIDS writes as i, j or k with an optional minus sign.</summary>
/// <param name="Axis">The voxel axis, from 0.</param>
/// <param name="Sign">1 if encoding runs towards higher indices, and otherwise −1.</param>
internal readonly record struct EncodingDirection(int Axis, int Sign)
{
    public static EncodingDirection? Parse(string? text) =>
        text is [>= 'i' and <= 'k' and var letter, .. "" or "-"] ? new(letter - 'i', text.Length == 1 ? 1 : -1) : null;

    public override string ToString() => $"{(char)('i' + Axis)}{(Sign < 0 ? "-" : "")}";
}
