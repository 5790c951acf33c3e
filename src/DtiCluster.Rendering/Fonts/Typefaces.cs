using SkiaSharp;

namespace DtiCluster.Rendering.Fonts;

/// <summary>
/// Inter 4.1, reduced to Latin, Greek and Cyrillic. It is embedded, so that pictures look the same on a machine with no
/// fonts.
/// </summary>
internal static class Typefaces
{
    public static SKTypeface Regular { get; } = Load("Inter-Regular.ttf");

    public static SKTypeface Bold { get; } = Load("Inter-SemiBold.ttf");

    private static SKTypeface Load(string name)
    {
        using Stream stream = Embedded.Open(name);
        using var data = SKData.Create(stream);
        return SKTypeface.FromData(data);
    }
}
