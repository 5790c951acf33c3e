using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// Compares permutation testing with MRtrix3's. Our time is that of the whole command with the scans cached; theirs
/// excludes start-up.
/// </summary>
internal sealed class PermutationsAgainstMrtrix : Benchmark
{
    private const int OurPermutations = 1000;
    private const int TheirPermutations = 20;

    public override string Name => "permutations";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        var study = new NoisyStudy(lab);
        void Ours(int permutations) => study.Run(study.Test(NoisyStudy.Files, permutations, "fa", "maps names=fa"));
        Ours(20);

        string folder = lab.NewFolder();
        string Write(string name, IEnumerable<string> lines)
        {
            File.WriteAllLines(Path.Combine(folder, name), lines);
            return Path.Combine(folder, name);
        }

        string[] maps =
        [
            .. Directory.GetFiles(study.Output, "sub-*_param-fa_dwimap.nii.gz", SearchOption.AllDirectories).Order(),
        ];
        string[] inputs =
        [
            Write("maps.txt", maps.Select(map => Path.GetRelativePath(folder, map))),
            Write(
                "design.txt",
                maps.Select((_, subject) => NoisyStudy.Participant(subject)).Select(row => $"1 {row.Group} {row.Age}")
            ),
            Write("contrast.txt", ["0 1 0"]),
            Lab.Find(study.Output, "group_desc-compared_mask.nii.gz"),
        ];
        void Theirs(params string[] options) =>
            Programs.Run(
                "mrclusterstats",
                [.. inputs, Path.Combine(folder, "peer_"), "-nthreads", "2", "-force", "-quiet", .. options]
            );

        double[] times = lab.Alternating(
            () => Ours(OurPermutations),
            () => Theirs("-nshuffles", $"{TheirPermutations}"),
            () => Theirs("-notest"),
            () => Ours(4 * OurPermutations)
        );
        Agreement.Values(
            "t",
            Agreement.Flat(Agreement.Read(Lab.Find(study.Output, "*_param-t_dwimap.nii.gz"))),
            Agreement.Flat(Agreement.Read(Path.Combine(folder, "peer_tvalue.mif"))),
            1e-3
        );
        yield return Figure.Race(
            "A permutation with TFCE of both signs, 40 subjects, 200,000 voxels",
            times[0] / OurPermutations,
            "`mrclusterstats`, one sign",
            (times[1] - times[2]) / TheirPermutations,
            40
        );
        yield return Figure.Race("That test with 1,000 permutations", times[0], "4,000", times[3]);
    }
}
