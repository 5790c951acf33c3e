using DtiCluster.Formats.Images.Headers;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Images;

/// <summary>One line of a description. An empty topic continues the previous line.</summary>
internal readonly record struct Fact(string Topic, string Text);

/// <summary>Describes an image's header for display.</summary>
internal static class ImageFacts
{
    public static IEnumerable<Fact> Of(Image image)
    {
        ImageHeader header = image.Header;
        string?[] traits =
        [
            header.FormatName,
            header.Data.Packing switch
            {
                Packing.Bits => "bits",
                Packing.Text => "text",
                _ => header.Type.ToString().ToLowerInvariant(),
            },
            header.Data.BigEndian ? "big-endian" : null,
            header.Data.Codec == Codec.None ? null : header.Data.Codec.ToString().ToLowerInvariant(),
            (header.Slope, header.Intercept) == (1, 0)
                ? null
                : $"scaled by {header.Slope:G6} with an offset of {header.Intercept:G6}",
            header.Data.Path == image.Path ? null : $"voxels in {Path.GetFileName(header.Data.Path)}",
        ];
        yield return new("Format", string.Join(", ", traits.OfType<string>()));
        yield return new("Volumes", $"{image.Volumes}");
        foreach (Fact fact in Of(image.Grid))
            yield return fact;
        yield return new("", $"from the {header.GridSource}");
    }

    public static IEnumerable<Fact> Of(Grid grid)
    {
        (Matrix3 linear, Vec3 origin) = grid.ToWorld;
        Vec3 edges = grid.Spacing;
        double tilt = Orientation.ObliqueDegrees(grid);
        yield return new("Grid", $"{grid.Shape} voxels of {edges.X:G4}×{edges.Y:G4}×{edges.Z:G4} mm");
        yield return new(
            "Orientation",
            $"{Orientation.Letters(grid)}{(tilt < 0.05 ? "" : $", oblique by {tilt:0.#}°")}, "
                + (
                    linear.Determinant > 0
                        ? "positive determinant (the bvec frame flips the first axis)"
                        : "negative determinant"
                )
        );
        for (int row = 0; row < 3; row++)
        {
            // Adding zero converts −0 to 0.
            double[] entries = [linear[row, 0], linear[row, 1], linear[row, 2], origin[row]];
            yield return new(
                row == 0 ? "To RAS mm" : "",
                string.Join(' ', entries.Select(entry => $"{Math.Round(entry, 4) + 0.0, 9:0.0000}"))
            );
        }
    }
}
