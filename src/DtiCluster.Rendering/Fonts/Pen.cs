using SkiaSharp;

namespace DtiCluster.Rendering.Fonts;

/// <summary>Draws text and boxes on a figure's black background.</summary>
internal sealed class Pen(SKCanvas canvas) : IDisposable
{
    private static readonly SKColor Colour = new(0xd4, 0xd8, 0xde);

    private readonly SKPaint paint = new() { IsAntialias = true };
    private readonly SKFont regular = FontOf(Typefaces.Regular, 13);
    private readonly SKFont bold = FontOf(Typefaces.Bold, 16);

    public SKCanvas Canvas => canvas;

    public void Title(string text, float middle, float y, float room)
    {
        bold.Size = 16;
        bold.Size *= Math.Min(1, room / bold.MeasureText(text));
        Write(text, middle, y, SKTextAlign.Center, bold, SKColors.White);
    }

    /// <param name="y">The vertical centre of the capital letters.</param>
    public void Label(string text, float x, float y, SKTextAlign align = SKTextAlign.Center) =>
        Write(text, x, y, align, regular, Colour);

    public float WidthOf(string label) => regular.MeasureText(label);

    public void Box(SKRect box, SKColor? colour = null)
    {
        paint.Color = colour ?? Colour;
        canvas.DrawRect(box, paint);
    }

    public void Dispose()
    {
        paint.Dispose();
        regular.Dispose();
        bold.Dispose();
    }

    private static SKFont FontOf(SKTypeface typeface, float size) =>
        new(typeface, size)
        {
            Subpixel = true,
            LinearMetrics = true,
            Hinting = SKFontHinting.None,
        };

    private void Write(string text, float x, float y, SKTextAlign align, SKFont font, SKColor colour)
    {
        paint.Color = colour;
        canvas.DrawText(text, x, y + 0.36f * font.Size, align, font, paint);
    }
}
