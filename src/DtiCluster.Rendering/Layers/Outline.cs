using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Sections;
using SkiaSharp;

namespace DtiCluster.Rendering.Layers;

/// <summary>
/// Draws a line along every voxel face that separates the mask from the background, or one label from another.
/// </summary>
internal sealed class Outline(Slice mask) : ILayer
{
    public static SKColor Colour => new(255, 110, 50);

    public void Draw(SKCanvas canvas, Cut cut, double pixelsPerMm)
    {
        float At(int x, int y) =>
            (uint)x < cut.Columns && (uint)y < cut.Rows && mask[0][y * cut.Columns + x] is > 0 and var label
                ? label
                : 0;
        using var paint = new SKPaint
        {
            Color = Colour,
            StrokeWidth = (float)(1 / pixelsPerMm),
            StrokeCap = SKStrokeCap.Square,
        };
        float width = (float)cut.Cell.X;
        float height = (float)cut.Cell.Y;
        for (int y = 0; y <= cut.Rows; y++)
        {
            for (int x = 0; x <= cut.Columns; x++)
            {
                if (At(x, y) != At(x - 1, y))
                    canvas.DrawLine(x * width, y * height, x * width, (y + 1) * height, paint);
                if (At(x, y) != At(x, y - 1))
                    canvas.DrawLine(x * width, y * height, (x + 1) * width, y * height, paint);
            }
        }
    }
}
