using DtiCluster.Benchmarks.Harness;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// The peak memory of a whole command that harmonises and tests 10,000 maps of 120,000 voxels from ten sites. The
/// subjects share 97 files of noise, and their caches take 10 GB of disk.
/// </summary>
internal sealed class HarmonisedStudy : Benchmark
{
    private const int Subjects = 10_000;
    private const int Files = 97;
    private const int Sites = 10;
    private const long MaxBytes = 4_000_000_000;

    private static readonly Grid Grid = new(new(50, 60, 40), new(Matrix3.Diagonal(2, 2, 2), default));

    public override string Name => "harmonised-study";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string folder = lab.NewFolder();
        for (int file = 0; file < Files; file++)
            new PhantomFiles(LocalStorage.Instance).WriteImage(
                Path.Combine(folder, $"{file}.nii.gz"),
                Grid,
                Noise(file)
            );
        string Row(int subject)
        {
            (int group, int age) = NoisyStudy.Participant(subject);
            return $"{subject:00000}\t{subject % Files}.nii.gz\t{group}\t{age}\t{subject % Sites}";
        }

        string list = Path.Combine(folder, "list.tsv");
        File.WriteAllLines(list, Enumerable.Range(0, Subjects).Select(Row).Prepend("subject\timage\tgroup\tage\tsite"));
        string[] steps =
        [
            "import name=fa",
            "compare of=fa by=group covariates=age harmonise=site inference=tfce permutations=100",
        ];
        yield return Figure.Memory(
            $"Peak memory, ComBat and TFCE of {Subjects:N0} subjects in {Grid.Shape.Voxels:N0} voxels",
            Programs.PeakBytes(lab.Program, Lab.Job(list, lab.NewFolder(), steps)),
            MaxBytes
        );
    }

    private static Volume Noise(int seed)
    {
        var random = new SeededRandom(seed);
        var map = new Volume(Grid.Shape, 1);
        for (int z = 0; z < Grid.Shape.Depth; z++)
        {
            foreach (ref float value in map[z][0])
                value = 0.5f + 0.05f * random.Normal();
        }

        return map;
    }
}
