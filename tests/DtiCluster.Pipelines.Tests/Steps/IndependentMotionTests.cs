using System.Globalization;
using System.Numerics;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Steps;

/// <summary>
/// Motion whose ground truth shares no code with the correction: the matrices are those of System.Numerics, and MRtrix3
/// moves the volumes with sinc interpolation and writes their gradient table.
/// </summary>
public sealed class IndependentMotionTests : IDisposable
{
    private const float Degree = MathF.PI / 180;

    private static readonly DiffusionPhantom Still = new(new Shape(52, 64, 46)) { Volumes = 16 };

    /// <summary>The positions that the head takes for four volumes each, in radians and mm.</summary>
    private static readonly (Vector3 Angles, Vector3 Shift)[] Positions =
    [
        default,
        (Degree * new Vector3(4, 0, -1), new(1.5f, -1, 0.5f)),
        (Degree * new Vector3(2, -5, 3), new(-2, 0.5f, 2.5f)),
        (Degree * new Vector3(-3, 2, 6), new(0, 3, -1.5f)),
    ];

    private readonly Bench bench = new();

    [SkippableFact]
    public void Motion_that_MRtrix3_applied_is_recovered_and_the_gradients_are_reoriented()
    {
        string still = new PhantomFiles(bench.Storage).WriteScan(bench.Folder["still"], Still);
        string moved = bench.Folder["moved.nii"];
        Mrtrix.Run("mrcat", [.. Positions.Select((_, index) => Move(still, index)), moved, "-axis", "3"]);
        File.WriteAllLines(bench.Folder["moved.b"], Enumerable.Range(0, Still.Volumes).Select(ScannerGradient));

        Results results = bench.Run(moved, "motion eddy=false", "save-dwi");

        float[][] rows = Numbers(File.ReadLines(results.Find("*_timeseries.tsv")).Skip(1), 6);
        float[][] table = Numbers(
            Mrtrix
                .Run(
                    "mrinfo",
                    results.Find("*_desc-preproc_dwi.nii.gz"),
                    "-fslgrad",
                    results.Find("*.bvec"),
                    results.Find("*.bval"),
                    "-dwgrad"
                )
                .Trim()
                .Split('\n'),
            3
        );
        Assert.All(Enumerable.Range(0, Still.Volumes), volume =>
        {
            (Vector3 angles, Vector3 shift) = Positions[volume / 4];
            Assert.InRange(Vector3.Distance(shift, new(rows[volume].AsSpan(0, 3))), 0, 0.3);
            Assert.InRange(Vector3.Distance(angles, new(rows[volume].AsSpan(3))), 0, 0.3 * Degree);
            Assert.InRange(Vector3.Distance(DirectionInHead(volume), new(table[volume])), 0, 0.3 * Degree);
        });
    }

    public void Dispose() => bench.Dispose();

    /// <summary>The head's transform, for row vectors. The phantom's grid is centred on the world's origin.</summary>
    private static Matrix4x4 Transform(int position)
    {
        (Vector3 angles, Vector3 shift) = Positions[position];
        return Matrix4x4.CreateRotationX(angles.X)
            * Matrix4x4.CreateRotationY(angles.Y)
            * Matrix4x4.CreateRotationZ(angles.Z)
            * Matrix4x4.CreateTranslation(shift);
    }

    private static Vector3 DirectionInHead(int volume) =>
        Still.Weighting(volume).Direction is var d ? new((float)d.X, (float)d.Y, (float)d.Z) : default;

    private static string ScannerGradient(int volume)
    {
        var g = Vector3.TransformNormal(DirectionInHead(volume), Transform(volume / 4));
        return string.Create(CultureInfo.InvariantCulture, $"{g.X} {g.Y} {g.Z} {Still.Weighting(volume).B}");
    }

    private static float[][] Numbers(IEnumerable<string> lines, int columns) =>
        [
            .. lines.Select(line =>
                line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries)
                    .Take(columns)
                    .Select(cell => float.Parse(cell, CultureInfo.InvariantCulture))
                    .ToArray()
            ),
        ];

    private string Move(string still, int position)
    {
        Matrix4x4 m = Transform(position);
        string matrix = bench.Folder[$"{position}.txt"];
        string part = bench.Folder[$"still{position}.mif"];
        string moved = bench.Folder[$"moved{position}.mif"];
        File.WriteAllLines(
            matrix,
            Enumerable
                .Range(0, 4)
                .Select(i => string.Create(CultureInfo.InvariantCulture, $"{m[0, i]} {m[1, i]} {m[2, i]} {m[3, i]}"))
        );
        Mrtrix.Run(
            "mrconvert",
            still,
            part,
            "-coord",
            "3",
            $"{4 * position}:{4 * position + 3}",
            "-datatype",
            "float32"
        );

        // MRtrix3's matrices map the output to the input.
        Mrtrix.Run(
            "mrtransform",
            part,
            moved,
            "-linear",
            matrix,
            "-inverse",
            "-template",
            still,
            "-interp",
            "sinc",
            "-oversample",
            "1"
        );
        return moved;
    }
}
