using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Pipelines.Tests.Support;

/// <summary>
/// A manifest of tensor files on one grid. Every second subject is a patient, whose tensors are larger in a lesion.
/// </summary>
internal static class TestStudy
{
    public const int LesionLabel = 7;
    public const int RestLabel = 2;

    public static bool InLesion(int x, int y, int z) => x is >= 8 and < 11 && y is >= 7 and < 10 && z is >= 5 and < 8;

    /// <summary>The first subject lacks the top of the head.</summary>
    public static bool Has(int subject, int x, int y, int z) => TestScans.Inside(x, y, z) && (subject > 0 || z < 10);

    /// <summary>
    /// The log tensor is known: it has these axes, and the logarithms of these eigenvalues in units of 0.001 mm²/s.
    /// </summary>
    public static (Matrix3 Axes, Vec3 Logs) Truth(int subject, int x, int y, int z)
    {
        var random = new SeededRandom(subject, x + 100 * y + 10_000 * z);
        Matrix3 axes = Matrix3.Rotation(new(1, 0.2 * y, 0.3 * z), 0.1 * x) * Matrix3.Rotation(random.Direction(), 0.03);
        double lesion = subject % 2 == 1 && InLesion(x, y, z) ? 0.8 : 0;
        Vec3 noise = 0.02 * new Vec3(random.Normal(), random.Normal(), random.Normal());
        return (axes, new Vec3(0.1 + 0.02 * x + lesion, -0.6 + 0.01 * y, -1.3 + 0.03 * z) + noise);
    }

    public static string Image(Bench bench, int subject) => bench.Folder[$"{subject:00}_tensor.nii.gz"];

    /// <summary>Writes list.tsv, atlas.nii.gz and those scans that are not there yet.</summary>
    public static string Write(Bench bench, int subjects, Func<int, string>? group = null)
    {
        foreach (int subject in Enumerable.Range(0, subjects).Where(subject => !File.Exists(Image(bench, subject))))
        {
            TestScans.WriteTensors(Image(bench, subject), TestScans.Grid, (x, y, z) =>
            {
                (Matrix3 axes, Vec3 logs) = Truth(subject, x, y, z);
                return Has(subject, x, y, z)
                    ? 1e-3
                        * axes
                        * Matrix3.Diagonal(Math.Exp(logs.X), Math.Exp(logs.Y), Math.Exp(logs.Z))
                        * axes.Transposed
                    : null;
            });
        }

        if (!File.Exists(bench.Folder["atlas.nii.gz"]))
        {
            TestScans.WriteImage(bench.Folder["atlas.nii.gz"], TestScans.Grid, 1, (x, y, z, _) => InLesion(x, y, z)
                    ? LesionLabel
                : x < 6 ? RestLabel
                : 0);
        }
        group ??= subject => subject % 2 == 1 ? "patient" : "control";
        IEnumerable<string> rows = Enumerable
            .Range(0, subjects)
            .Select(subject => $"{subject:00}\t{Image(bench, subject)}\t{group(subject)}");
        return bench.Folder.Write("list.tsv", string.Join('\n', rows.Prepend("subject\timage\tgroup")));
    }
}
