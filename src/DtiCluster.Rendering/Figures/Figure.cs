using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Fonts;
using DtiCluster.Rendering.Layers;
using DtiCluster.Rendering.Sections;
using SkiaSharp;

namespace DtiCluster.Rendering.Figures;

/// <summary>A cut and the layers drawn on it, from back to front.</summary>
internal sealed record Panel(Cut Cut, params ILayer[] Layers);

/// <summary>One quantity, in one or more cuts.</summary>
internal sealed record Column(string Title, ILegend Legend, Panel[] Panels);

/// <summary>
/// Columns side by side, each with a title and a legend. All panels have the same isotropic scale, and orientation
/// letters at their edges. Lengths are in points.
/// </summary>
internal sealed class Figure
{
    private const float TitleHeight = 34;
    private const float FooterHeight = 26;
    private const float Gutter = 18;
    private const float PanelSide = 260;
    private const float PixelsForPrint = 3;

    // The width that the footer needs for the names of three slices and the scale bar.
    private const float MinWidth = 380;

    private readonly IReadOnlyList<Column> columns;
    private readonly float side;
    private readonly float pixelsPerPoint;
    private readonly float pointsPerMm;
    private readonly float[] rowHeights;

    /// <param name="side">The longest side of any panel.</param>
    private Figure(IReadOnlyList<Column> columns, float side, float pixelsPerPoint)
    {
        this.columns = columns;
        this.side = side;
        this.pixelsPerPoint = pixelsPerPoint;
        pointsPerMm =
            side
            / (float)
                columns
                    .SelectMany(c => c.Panels)
                    .Max(panel => Math.Max(panel.Cut.Window.Width, panel.Cut.Window.Height));
        rowHeights = new float[columns[0].Panels.Length];
        for (int row = 0; row < rowHeights.Length; row++)
            rowHeights[row] =
                pointsPerMm * columns.Max(column => (float)column.Panels[row].Cut.Window.Height) + 1.5f * Gutter;
    }

    /// <summary>Writes one large panel at print resolution.</summary>
    public static void WritePicture(Stream png, Column column) =>
        new Figure([column], 500, PixelsForPrint).WritePng(png);

    /// <summary>Writes several columns at print resolution.</summary>
    public static void WriteFigure(Stream png, IReadOnlyList<Column> columns) =>
        new Figure(columns, PanelSide, PixelsForPrint).WritePng(png);

    /// <summary>
    /// Writes several columns at screen resolution. JPEG encodes much faster than PNG, which matters because every scan
    /// gets one.
    /// </summary>
    public static void WriteSheet(Stream jpeg, IReadOnlyList<Column> columns)
    {
        using SKBitmap bitmap = new Figure(columns, PanelSide, 1).Render();
        WriteJpeg(jpeg, bitmap);
    }

    /// <summary>Writes the panels of one column as a mosaic, each labelled with its slice number.</summary>
    public static void WriteMosaic(Stream jpeg, Column column)
    {
        const float Width = 1240;
        int across = Math.Max((int)Math.Ceiling(Math.Sqrt(2.0 * column.Panels.Length)), 6);
        Window window = column.Panels[0].Cut.Window;
        float pitch = (Width - 2 * Gutter) / across;
        float perMm = pitch / (float)Math.Max(window.Width, window.Height / 2);
        float rowHeight = Math.Max(perMm * (float)window.Height, Gutter);
        float bottom = TitleHeight + rowHeight * ((column.Panels.Length + across - 1) / across);
        WriteDrawing(jpeg, Width, bottom + Gutter, pen =>
        {
            string letters = ScreenAxes.Letters(column.Panels[0].Cut.Plane);
            pen.Title(column.Title, Width / 2, TitleHeight / 2 + 1, Width);
            pen.Label(letters[..1], Gutter / 2, TitleHeight + rowHeight / 2);
            pen.Label(letters[1..2], Width - Gutter / 2, TitleHeight + rowHeight / 2);
            foreach ((int index, Panel panel) in column.Panels.Index())
            {
                var corner = new SKPoint(Gutter + index % across * pitch, TitleHeight + index / across * rowHeight);
                Place(pen.Canvas, panel, corner + new SKSize(pitch / 2, rowHeight / 2), perMm);
                pen.Label($"{panel.Cut.Index}", corner.X + 2, corner.Y + 8, SKTextAlign.Left);
            }
        });
    }

    /// <summary>Writes a custom drawing at screen resolution, on the same black background.</summary>
    public static void WriteDrawing(Stream jpeg, float width, float height, Action<Pen> draw)
    {
        using SKBitmap bitmap = Blank(width, height);
        using (var canvas = new SKCanvas(bitmap))
        using (var pen = new Pen(canvas))
            draw(pen);
        WriteJpeg(jpeg, bitmap);
    }

    /// <summary>Writes one panel as a small square.</summary>
    public static void WriteThumbnail(Stream jpeg, Panel panel)
    {
        const int Side = 160;
        using SKBitmap bitmap = Blank(Side, Side);
        using (var canvas = new SKCanvas(bitmap))
            Place(
                canvas,
                panel,
                new(Side / 2f, Side / 2f),
                Side / (float)Math.Max(panel.Cut.Window.Width, panel.Cut.Window.Height)
            );
        WriteJpeg(jpeg, bitmap);
    }

    private static SKBitmap Blank(float width, float height)
    {
        var bitmap = new SKBitmap((int)Math.Ceiling(width), (int)Math.Ceiling(height), isOpaque: true);
        bitmap.Erase(SKColors.Black);
        return bitmap;
    }

    private static void WriteJpeg(Stream stream, SKBitmap bitmap)
    {
        using SKPixmap pixels = bitmap.PeekPixels();
        using SKData data = pixels.Encode(
            new SKJpegEncoderOptions(92, SKJpegEncoderDownsample.Downsample444, SKJpegEncoderAlphaOption.Ignore)
        )!;
        data.SaveTo(stream);
    }

    /// <summary>Draws a panel's layers around a centre, and returns the area that they cover.</summary>
    private static SKRect Place(SKCanvas canvas, Panel panel, SKPoint centre, float perMm)
    {
        Window window = panel.Cut.Window;
        float width = perMm * (float)window.Width;
        float height = perMm * (float)window.Height;
        var area = SKRect.Create(centre.X - width / 2, centre.Y - height / 2, width, height);
        canvas.Save();
        canvas.ClipRect(area);
        canvas.Translate(area.Left, area.Top);
        canvas.Scale(perMm);
        canvas.Translate((float)-window.Left, (float)-window.Top);
        foreach (ILayer layer in panel.Layers)
            layer.Draw(canvas, panel.Cut, canvas.TotalMatrix.ScaleX);
        canvas.Restore();
        return area;
    }

    private static void Letter(Pen pen, SKRect area, Plane plane)
    {
        string letters = ScreenAxes.Letters(plane);
        area.Inflate(Gutter / 2, Gutter / 2);
        pen.Label(letters[..1], area.Left, area.MidY);
        pen.Label(letters[1..2], area.Right, area.MidY);
        pen.Label(letters[2..], area.MidX, area.Top);
    }

    private void WritePng(Stream png)
    {
        using SKBitmap bitmap = Render();
        using SKPixmap pixels = bitmap.PeekPixels();
        using SKData data = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.Sub, zLibLevel: 4))!;
        data.SaveTo(png);
    }

    private SKBitmap Render()
    {
        float pitch = Math.Max(side + 2 * Gutter + 14, MinWidth / columns.Count);
        float width = columns.Count * pitch;
        float height = TitleHeight + rowHeights.Sum() + ILegend.Height + FooterHeight;
        SKBitmap bitmap = Blank(width * pixelsPerPoint, height * pixelsPerPoint);
        using var canvas = new SKCanvas(bitmap);
        using var pen = new Pen(canvas);
        canvas.Scale(pixelsPerPoint);
        for (int i = 0; i < columns.Count; i++)
        {
            float middle = (i + 0.5f) * pitch;
            float top = TitleHeight;
            pen.Title(columns[i].Title, middle, TitleHeight / 2 + 1, side);
            for (int row = 0; row < rowHeights.Length; top += rowHeights[row++])
            {
                Panel panel = columns[i].Panels[row];
                SKRect area = Place(canvas, panel, new(middle, top + rowHeights[row] / 2 + Gutter / 4), pointsPerMm);
                Letter(pen, area, panel.Cut.Plane);
                bool isNew = i == 0 || panel.Cut.Index != columns[0].Panels[row].Cut.Index;
                if (isNew && panel.Cut.Coordinate is { } coordinate)
                    pen.Label($"{coordinate} mm", middle - pitch / 2 + Gutter, area.Top - Gutter / 2, SKTextAlign.Left);
            }

            columns[i].Legend.Draw(pen, middle, top + 2);
        }

        DrawFooter(pen, width, height - FooterHeight / 2 - 2);
        return bitmap;
    }

    /// <summary>Draws the footer: the slice numbers and a scale bar.</summary>
    private void DrawFooter(Pen pen, float width, float y)
    {
        pen.Label(
            string.Join(", ", columns[0].Panels.Select(panel => $"{panel.Cut.Plane} {panel.Cut.Index}")),
            Gutter,
            y,
            SKTextAlign.Left
        );
        double mm = ColourBar.RoundStep(35 / pointsPerMm);
        var bar = new SKRect(width - Gutter - (float)mm * pointsPerMm, y - 1, width - Gutter, y + 1);
        pen.Box(bar);
        pen.Label($"{mm:G3} mm", bar.Left - 7, y, SKTextAlign.Right);
    }
}
