using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Rendering.Fonts;
using SkiaSharp;

namespace DtiCluster.Rendering.Figures;

/// <summary>Draws a summary of a scan's voxels and shells, beside its gradient directions on the sphere.</summary>
internal static class AcquisitionCard
{
    private const float Width = 1240;
    private const float Height = 250;
    private const float Radius = 90;
    private const float Line = 22;
    private const float TextLeft = 150;

    // Directions less than a degree apart count as one.
    private const double SameCosine = 0.99985;

    private static readonly SKColor[] Colours =
    [
        new(86, 180, 233),
        new(230, 159, 0),
        new(0, 190, 140),
        new(220, 130, 180),
        new(240, 228, 66),
    ];

    public static void Write(Stream jpeg, Grid grid, GradientTable table, IReadOnlyList<Shell> shells) =>
        Figure.WriteDrawing(jpeg, Width, Height, pen =>
        {
            Vec3[] DirectionsOf(Shell shell) => Array.ConvertAll(shell.Members, k => table.Measurements[k].Direction);
            Shell[] weighted = [.. shells.Where(shell => !shell.IsUnweighted)];
            int unweighted = shells.Except(weighted).Sum(shell => shell.Members.Length);
            List<(string Text, SKColor? Colour)> lines =
            [
                .. ImageFacts.Of(grid).Take(2).Select(fact => (fact.Text.Split(" (")[0], (SKColor?)null)),
                ($"{Count(unweighted, "volume")} at b = 0", null),
                .. weighted.Zip(Colours, (shell, colour) => (Describe(shell, DirectionsOf(shell)), (SKColor?)colour)),
            ];
            if (weighted.Length > Colours.Length)
                lines.Add(
                    ($"and {Count(weighted.Length - Colours.Length, "shell")} more, up to b = {weighted[^1].B:0}", null)
                );
            foreach ((int row, (string text, SKColor? colour)) in lines.Index())
            {
                float y = Height / 2 + Line * (row - (lines.Count - 1) / 2f);
                pen.Label(text, TextLeft, y, SKTextAlign.Left);
                if (colour is not null)
                    pen.Box(SKRect.Create(TextLeft - 18, y - 5, 10, 10), colour);
            }

            Vec3[][] directions = Array.ConvertAll(weighted, DirectionsOf);
            Hemisphere(pen, new(Width - 520, Height / 2 + 8), "Superior hemisphere", directions, upper: true);
            Hemisphere(pen, new(Width - 240, Height / 2 + 8), "Inferior hemisphere", directions, upper: false);
        });

    private static string Count(int count, string thing) => $"{count} {thing}{(count == 1 ? "" : "s")}";

    private static string Describe(Shell shell, Vec3[] directions)
    {
        int distinct = directions
            .Where((g, i) => !directions.Take(i).Any(h => Math.Abs(g.Dot(h)) > SameCosine))
            .Count();
        return $"{Count(directions.Length, "volume")} at b = {shell.B:0} s/mm², in {Count(distinct, "direction")}";
    }

    /// <summary>
    /// Draws a hemisphere from above in Lambert's equal-area projection, so that uniformly spread directions look
    /// uniform.
    /// </summary>
    private static void Hemisphere(Pen pen, SKPoint centre, string title, Vec3[][] shells, bool upper)
    {
        using var paint = new SKPaint { IsAntialias = true, Color = new(36, 36, 40) };
        pen.Canvas.DrawCircle(centre, Radius, paint);
        pen.Label(title, centre.X, centre.Y - Radius - 28);
        pen.Label("A", centre.X, centre.Y - Radius - 10);
        pen.Label("L", centre.X - Radius - 12, centre.Y);
        pen.Label("R", centre.X + Radius + 12, centre.Y);
        foreach ((int shell, Vec3[] directions) in shells.Index())
        {
            paint.Color = shell < Colours.Length ? Colours[shell] : SKColors.LightGray;
            foreach (Vec3 g in directions.Where(g => g.Z >= 0 == upper))
            {
                double scale = Radius / Math.Sqrt(1 + Math.Abs(g.Z));
                pen.Canvas.DrawCircle(centre.X + (float)(scale * g.X), centre.Y - (float)(scale * g.Y), 3, paint);
            }
        }
    }
}
