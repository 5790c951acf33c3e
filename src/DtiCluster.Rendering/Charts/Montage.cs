using System.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Fonts;
using SkiaSharp;

namespace DtiCluster.Rendering.Charts;

/// <summary>
/// A grid of small labelled squares that shows phantoms beside their results. In each square, y runs upwards.
/// </summary>
internal sealed class Montage(int columns, int edge = 192)
{
    private const int Gap = 10;
    private const int Caption = 26;

    private readonly List<(string Label, Action<SKCanvas, SKPaint> Draw)> squares = [];

    /// <summary>
    /// Adds a square image, given row by row, scaled from black at 0 to the brightest colour at <paramref name="max"/>.
    /// </summary>
    public Montage Image(string label, double[] values, double max) =>
        Cells(label, values.Length, 1, (i, canvas, paint) =>
        {
            paint.Color = Palettes.Inferno[Palettes.Level(values[i] / max)];
            paint.IsAntialias = false;
            canvas.DrawRect(-0.5f, -0.5f, 1, 1, paint);
        });

    /// <summary>
    /// Adds every second tensor of a square image, drawn as the ellipse of its in-plane part. Colour shows direction,
    /// and grey isotropy.
    /// </summary>
    /// <param name="largest">The eigenvalue whose ellipse touches its neighbours.</param>
    public Montage Ellipses(string label, Matrix3[] tensors, double largest) =>
        Cells(label, tensors.Length, 2, (i, canvas, paint) =>
        {
            Matrix3 d = 1 / largest * tensors[i];
            double mean = (d.X.X + d.Y.Y) / 2;
            double spread = double.Hypot((d.X.X - d.Y.Y) / 2, d.X.Y);
            double angle = Math.Atan2(2 * d.X.Y, d.X.X - d.Y.Y) / 2;
            double strength = Math.Min(1.5 * spread / Math.Abs(mean), 1);
            paint.Color = Palettes.Rgb(
                strength * Palettes.OfDirection(new(Math.Cos(angle), Math.Sin(angle), 0))
                    + (1 - strength) * new Vec3(0.7, 0.7, 0.7)
            );
            canvas.RotateRadians((float)angle);
            canvas.DrawOval(0, 0, 0.5f * (float)(mean + spread), 0.5f * (float)Math.Abs(mean - spread), paint);
        });

    /// <summary>
    /// Adds streamline segments, seen from behind and coloured by direction, in a square of <paramref name="width"/> mm
    /// around the origin.
    /// </summary>
    public Montage Segments(string label, IEnumerable<(Vector3 From, Vector3 To)> segments, float width) =>
        Add(label, (canvas, paint) =>
        {
            canvas.Translate(edge / 2f, edge / 2f);
            canvas.Scale(edge / width);
            paint.StrokeWidth = width / edge;
            foreach ((Vector3 from, Vector3 to) in segments)
            {
                paint.Color = Palettes.Rgb(
                    Palettes.OfDirection(new Vec3(to.X - from.X, to.Y - from.Y, to.Z - from.Z).Unit)
                );
                canvas.DrawLine(from.X, from.Z, to.X, to.Z, paint);
            }
        });

    public void WritePng(Stream stream)
    {
        int rows = (squares.Count + columns - 1) / columns;
        using var bitmap = new SKBitmap(Gap + columns * (edge + Gap), Gap + rows * (edge + Caption), isOpaque: true);
        using var canvas = new SKCanvas(bitmap);
        using var pen = new Pen(canvas);
        canvas.Clear(new SKColor(28, 28, 32));
        foreach ((int index, (string label, Action<SKCanvas, SKPaint> draw)) in squares.Index())
        {
            var box = SKRect.Create(
                Gap + index % columns * (edge + Gap),
                Caption + index / columns * (edge + Caption),
                edge,
                edge
            );
            pen.Label(label, box.MidX, box.Top - Caption / 2f + 2);
            pen.Box(box, SKColors.Black);
            using var restore = new SKAutoCanvasRestore(canvas);
            using var paint = new SKPaint { IsAntialias = true };
            canvas.ClipRect(box);
            canvas.Translate(box.Left, box.Bottom);
            canvas.Scale(1, -1);
            draw(canvas, paint);
        }

        bitmap.Encode(stream, SKEncodedImageFormat.Png, 100);
    }

    /// <summary>
    /// Draws every n-th voxel along each axis, each on a canvas whose unit square is centred on the origin.
    /// </summary>
    private Montage Cells(string label, int voxels, int every, Action<int, SKCanvas, SKPaint> draw) =>
        Add(label, (canvas, paint) =>
        {
            int width = (int)Math.Sqrt(voxels);
            int cells = width / every;
            canvas.Scale((float)edge / cells);
            for (int cell = 0; cell < cells * cells; cell++)
            {
                using var restore = new SKAutoCanvasRestore(canvas);
                (int y, int x) = Math.DivRem(cell, cells);
                canvas.Translate(x + 0.5f, y + 0.5f);
                draw(every * (y * width + x), canvas, paint);
            }
        });

    private Montage Add(string label, Action<SKCanvas, SKPaint> draw)
    {
        squares.Add((label, draw));
        return this;
    }
}
