using System.Globalization;
using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// Measures the accuracy of registering the scan to a copy of itself under a known warp, and other heads to the scan.
/// The peers are given FA. Every tool's warp is applied by our `transform` step and scored in the same way.
/// </summary>
internal sealed class RegistrationAccuracy : Benchmark
{
    private const double GoalOfBestError = 0.5;

    private static readonly (string Name, string Title)[] Peers =
    [
        ("mrregister", "`mrregister`"),
        ("elastix", "elastix"),
        ("syn", "DIPY's SyN"),
    ];

    private static readonly string[] Format = ["--tensor-format", "mrtrix"];

    public override string Name => "register-accuracy";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string truth = Path.Combine(lab.NewFolder(), "truth.nii.gz");
        Warps("invent", lab.Mask, truth);
        string warped = Tensors(lab.Run(lab.Tensors, [$"transform warp={truth}", "save format=mrtrix"], Format));
        Score[] known = Compare(lab, Noisy(lab, warped, 1), Noisy(lab, lab.Tensors, 2), truth);
        foreach (Figure figure in Rows("A known warp", known, score => $"{score.Error:0.00} mm"))
            yield return figure;

        double best = known.Skip(1).Min(score => score.Error);
        string missed = known[0].Error < GoalOfBestError * best ? "" : " (missed)";
        yield return new(
            "A known warp: mean error",
            $"{known[0].Error:0.00} mm",
            "The best of them",
            $"{best:0.00} mm",
            Goal: $"Under half{missed}"
        );

        foreach (string other in lab.OtherScans)
        {
            Score[] scores = Compare(lab, lab.Tensors, Tensors(lab.Run(other, ["save format=mrtrix"])));
            foreach (
                Figure figure in Rows(Path.GetFileName(other), scores, score =>
                    $"{score.Angle:0.0}°, r {score.Correlation:0.00}"
                )
            )
                yield return figure;
        }
    }

    private static IEnumerable<Figure> Rows(string work, Score[] scores, Func<Score, string> accuracy)
    {
        string Cell(Score score) =>
            $"{accuracy(score)}, Jacobian ≥ {score.Jacobian:0.00}, {Figure.Time(score.Seconds)}";
        return Peers.Zip(scores.Skip(1), (peer, theirs) =>
            new Figure(
                $"{work}, in processor time",
                Cell(scores[0]),
                peer.Title,
                Cell(theirs),
                $"{theirs.Seconds / scores[0].Seconds:0.0}"
            )
        );
    }

    /// <returns>Our score, followed by each peer's.</returns>
    private static Score[] Compare(Lab lab, string reference, string scan, params string[] truth)
    {
        const string Maps = "maps names=fa,v1";
        string referenceMaps = lab.Run(reference, [Maps], Format);
        string scanMaps = lab.Run(scan, [Maps], Format);
        string[] FaAndV1(string folder) =>
            [Lab.Find(folder, "*-fa_dwimap.nii.gz"), Lab.Find(folder, "*-v1_dwimap.nii.gz")];
        Score Judge(double seconds, string warp)
        {
            string moved = lab.Run(scan, [$"transform reference={reference} warp={warp}", Maps], Format);
            double[] n = Array.ConvertAll(
                Warps(["score", warp, .. FaAndV1(referenceMaps), .. FaAndV1(moved), .. truth]).Split(' '),
                text => double.Parse(text, CultureInfo.InvariantCulture)
            );
            return new(seconds, n[0], n[1], n[2], n[3]);
        }

        Score OfPeer(string peer)
        {
            string warp = Path.Combine(lab.NewFolder(), "warp.nii");
            return Judge(
                Programs.ProcessorSeconds(
                    Programs.Python,
                    [Programs.Peer("register.py"), peer, FaAndV1(referenceMaps)[0], FaAndV1(scanMaps)[0], warp]
                ),
                warp
            );
        }

        string ours = lab.NewFolder();
        double ourSeconds = Programs.ProcessorSeconds(
            lab.Program,
            [.. Lab.Job(scan, ours, [$"register to={reference}"]), .. Format]
        );
        return [Judge(ourSeconds, Lab.Find(ours, "*_from-dwi_*.nii.gz")), .. Peers.Select(peer => OfPeer(peer.Name))];
    }

    private static string Noisy(Lab lab, string tensors, int seed)
    {
        string path = Path.Combine(lab.NewFolder(), "noisy.nii.gz");
        Warps("noise", tensors, $"{seed}", path);
        return path;
    }

    private static string Tensors(string output) => Lab.Find(output, "*_param-diffusivity_dwimap.nii.gz");

    private static string Warps(params string[] arguments) =>
        Programs.Run(Programs.Python, ["-B", Programs.Peer("warps.py"), .. arguments]);

    private sealed record Score(double Seconds, double Angle, double Correlation, double Jacobian, double Error);
}
