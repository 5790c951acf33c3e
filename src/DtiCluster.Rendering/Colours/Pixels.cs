using System.Runtime.InteropServices;
using DtiCluster.Rendering.Sections;
using SkiaSharp;

namespace DtiCluster.Rendering.Colours;

/// <summary>A bitmap in row-major order, which is painted pixel by pixel.</summary>
internal sealed record Pixels(int Width, int Height, SKColor[] Colours)
{
    /// <summary>A transparent image that covers a window.</summary>
    public static Pixels Over(Window window, double perMm)
    {
        int width = (int)Math.Ceiling(window.Width * perMm);
        int height = (int)Math.Ceiling(window.Height * perMm);
        return new(width, height, new SKColor[width * height]);
    }

    /// <summary>Draws an image created by <see cref="Over"/>.</summary>
    public void Draw(SKCanvas canvas, Window window, double perMm) =>
        Draw(
            canvas,
            SKRect.Create((float)window.Left, (float)window.Top, (float)(Width / perMm), (float)(Height / perMm)),
            smooth: true
        );

    public void Draw(SKCanvas canvas, SKRect area, bool smooth)
    {
        // The pixels are premultiplied: each is opaque, zero, or already multiplied by its alpha.
        var info = new SKImageInfo(Width, Height, SKColorType.Bgra8888, SKAlphaType.Premul);
        using var image = SKImage.FromPixelCopy(info, MemoryMarshal.AsBytes(Colours.AsSpan()));
        canvas.DrawImage(image, area, new SKSamplingOptions(smooth ? SKFilterMode.Linear : SKFilterMode.Nearest));
    }
}
