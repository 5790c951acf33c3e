using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Benchmarks.Harness;

/// <summary>
/// A simulated study of tensors with smooth noise in a mask of 200,000 voxels. Beyond 40 subjects, the files are
/// reused.
/// </summary>
internal sealed class NoisyStudy
{
    public const int Files = 40;

    private static readonly Grid Grid = new(new(91, 109, 91), new(Matrix3.Diagonal(2, 2, 2), default));

    private readonly Lab lab;
    private readonly string folder;
    private int tests;

    public NoisyStudy(Lab lab)
    {
        this.lab = lab;
        folder = lab.NewFolder();
        for (int file = 0; file < Files; file++)
            new PhantomFiles(LocalStorage.Instance).WriteTensors(
                Path.Combine(folder, $"{file}.nii.gz"),
                Grid,
                Tensors(file)
            );
    }

    public string Output => Path.Combine(folder, "out");

    /// <summary>Whether a subject is a patient, and its age.</summary>
    public static (int Group, int Age) Participant(int subject)
    {
        var random = new SeededRandom(subject);
        return (random.Uniform() < 0.5 ? 0 : 1, 20 + (int)(50 * random.Uniform()));
    }

    /// <summary>
    /// The command line of a TFCE test. It has a new seed each time, so the test is repeated but the scans are
    /// processed only once.
    /// </summary>
    public string[] Test(int subjects, int permutations, string of = "fa", params string[] before)
    {
        string list = Path.Combine(folder, $"{subjects}.tsv");
        IEnumerable<string> rows = Enumerable
            .Range(0, subjects)
            .Select(subject =>
                $"{subject:0000}\t{subject % Files}.nii.gz\t{Participant(subject).Group}\t{Participant(subject).Age}"
            );
        File.WriteAllLines(list, rows.Prepend("subject\timage\tgroup\tage"));
        string compare =
            $"compare by=group of={of} covariates=age inference=tfce permutations={permutations} seed={tests++}";
        return [.. Lab.Job(list, Output, [.. before, compare]).Where(word => word != "--force")];
    }

    public void Run(string[] job) => Programs.Run(lab.Program, job);

    private static Volume Tensors(int seed)
    {
        (int width, int height, int depth) = Grid.Shape;
        var random = new SeededRandom(seed, 1);
        var tensors = new Volume(Grid.Shape, 6);
        for (int channel = 0; channel < 6; channel++)
        {
            float[] noise = [.. Enumerable.Range(0, width * height * depth).Select(_ => random.Normal())];
            foreach (int step in new[] { 1, width, width * height, 1, width, width * height })
            {
                for (int voxel = 0; voxel + step < noise.Length; voxel++)
                    noise[voxel] = (noise[voxel] + noise[voxel + step]) / 2;
            }

            float mean = channel switch
            {
                0 => 1.4e-3f,
                3 or 5 => 5e-4f,
                _ => 0,
            };
            foreach ((int voxel, float value) in noise.Index())
            {
                var at = new Vec3(voxel % width, voxel / width % height, voxel / width / height);
                if (new Vec3((at.X - 45) / 34, (at.Y - 54) / 42, (at.Z - 45) / 33.5).Length < 1)
                    tensors[(int)at.X, (int)at.Y, (int)at.Z, channel] = mean + 1e-4f * value;
            }
        }

        return tensors;
    }
}
