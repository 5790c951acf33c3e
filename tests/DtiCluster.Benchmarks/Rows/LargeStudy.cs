using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>Measures a TFCE test of 2,000 subjects. Their caches take 11 GB of disk.</summary>
internal sealed class LargeStudy : Benchmark
{
    private const int Permutations = 200;
    private const long MaxBytes = 4_000_000_000;

    public override string Name => "large-study";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        var study = new NoisyStudy(lab);
        double TimeOf(int subjects)
        {
            study.Run(study.Test(subjects, 20));
            return lab.Median(() => Lab.Time(() => study.Run(study.Test(subjects, Permutations))));
        }

        yield return Figure.Race(
            $"TFCE with {Permutations} permutations, 200,000 voxels, 500 subjects",
            TimeOf(500),
            "2,000 subjects",
            TimeOf(2000)
        );
        yield return Figure.Memory(
            "Peak memory, TFCE of FA in 2,000 subjects",
            Programs.PeakBytes(lab.Program, study.Test(2000, Permutations)),
            MaxBytes
        );
        yield return Figure.Memory(
            "Peak memory, TFCE of the tensor in 2,000 subjects",
            Programs.PeakBytes(lab.Program, study.Test(2000, Permutations, "tensor")),
            MaxBytes
        );
    }
}
