using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>
/// Reads the gradient table from the header of a Slicer diffusion-weighted NRRD file. Its single b-value belongs to the
/// longest gradient; the other volumes scale it by their squared relative length.
/// </summary>
internal static class SlicerGradients
{
    public const string BValueKey = "DWMRI_b-value=";

    public static IReadOnlyList<Measurement> Read(TextHeader text, Matrix3 toWorld)
    {
        var gradients = new List<Vec3>();
        while (gradients.Count <= Limits.Volumes && Gradient(text, gradients.Count) is { } gradient)
        {
            string repeatsKey = $"DWMRI_NEX_{gradients.Count:D4}=";
            long repeats = text[repeatsKey] is null ? 1 : text.Integers(repeatsKey, 1)[0];
            gradients.AddRange(
                Enumerable.Repeat(
                    gradient,
                    repeats is >= 1 and <= Limits.Volumes ? (int)repeats : throw text.Invalid(repeatsKey)
                )
            );
        }

        double longest = gradients.Select(gradient => gradient.Length).DefaultIfEmpty().Max();
        double b = text.Numbers(BValueKey, 1)[0];
        return
        [
            .. gradients.Select(
                (gradient, volume) =>
                    new Measurement(
                        volume,
                        longest == 0 ? 0 : b * Math.Pow(gradient.Length / longest, 2),
                        (toWorld * gradient).Unit
                    )
            ),
        ];
    }

    private static Vec3? Gradient(TextHeader text, int volume)
    {
        string vectorKey = $"DWMRI_gradient_{volume:D4}=";
        string matrixKey = $"DWMRI_B-matrix_{volume:D4}=";
        if (text[vectorKey] is not null && text.Numbers(vectorKey, 3) is [var x, var y, var z])
            return new(x, y, z);
        if (text[matrixKey] is null)
            return null;

        // A B-matrix is close to g gᵀ: its trace is |g|², and power iteration from its longest column converges to the
        // direction of g.
        double[] m = text.Numbers(matrixKey, 6);
        var matrix = new Matrix3(new(m[0], m[1], m[2]), new(m[1], m[3], m[4]), new(m[2], m[4], m[5]));
        Vec3 column = Enumerable.Range(0, 3).Select(matrix.Column).MaxBy(candidate => candidate.Length);
        return Math.Sqrt(m[0] + m[3] + m[5]) * (matrix * (matrix * column)).Unit;
    }
}
