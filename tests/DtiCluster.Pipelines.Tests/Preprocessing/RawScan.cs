using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;
using MathNet.Numerics.Distributions;

namespace DtiCluster.Pipelines.Tests.Preprocessing;

/// <summary>Some of the volumes of <see cref="TestScans"/>, as a scanner would give them.</summary>
internal sealed record RawScan
{
    public const string Saved = "*_desc-preproc_dwi.nii.gz";

    public int[] Volumes { get; init; } = [.. Enumerable.Range(0, TestScans.Gradients.Length)];

    public Grid Grid { get; init; } = TestScans.Grid;

    public double Noise { get; init; }

    public int Seed { get; init; } = 1;

    public string? Sidecar { get; init; }

    /// <summary>The factor that scales a slice, given its volume's index in the file and its z.</summary>
    public Func<int, int, double> Gain { get; init; } = (_, _) => 1;

    /// <summary>Changes a volume's signal.</summary>
    public Func<int, double, double> Corrupt { get; init; } = (_, signal) => signal;

    public static float[] Samples(Volume volume) =>
        [
            .. Enumerable
                .Range(0, volume.Channels * volume.Shape.Depth)
                .SelectMany(i => volume[i % volume.Shape.Depth][i / volume.Shape.Depth].ToArray()),
        ];

    public static float[] Samples(string image) => Samples(Image.Open(LocalStorage.Instance, image).ReadAll());

    /// <summary>The root-mean-square error of a job's saved tensors, in 0.001 mm²/s.</summary>
    public static double TensorError(Results results)
    {
        Volume saved = results.Map("diffusivity");
        Matrix3 frame = TestScans.Grid.BvecFrame;
        IEnumerable<double> errors =
            from at in TestScans.Voxels(saved.Shape)
            where TestScans.Inside(at.X, at.Y, at.Z)
            let truth = frame.Transposed * TestScans.Tensor(at.X, at.Y, at.Z) * frame
            from k in Enumerable.Range(0, 6)
            select saved[at.X, at.Y, at.Z, k] - TestScans.Component(truth, k);
        return 1000 * Math.Sqrt(errors.Average(error => error * error));
    }

    /// <summary>Writes ‹stem›_dwi.nii.gz with its table, its mask, and any sidecar.</summary>
    public string Write(string stem)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(stem)!);
        Measurement[] table =
        [
            .. Volumes.Select(v => new Measurement(v, TestScans.Gradients[v].B, TestScans.Gradients[v].Direction)),
        ];
        using (FileStream bval = File.Create(stem + "_dwi.bval"))
            FslGradients.WriteBval(bval, table);
        using (FileStream bvec = File.Create(stem + "_dwi.bvec"))
            FslGradients.WriteBvec(bvec, table, Grid);
        if (Sidecar is not null)
            File.WriteAllText(stem + "_dwi.json", Sidecar);
        TestScans.WriteImage(stem + "_desc-brain_mask.nii.gz", Grid, 1, (x, y, z, _) =>
            TestScans.Inside(x, y, z) ? 1 : 0
        );

        var random = new Random(Seed);
        return TestScans.WriteImage(stem + "_dwi.nii.gz", Grid, table.Length, (x, y, z, index) =>
        {
            (int volume, double b, Vec3 g) = table[index];
            double signal = TestScans.Inside(x, y, z) ? 1000 * Math.Exp(-b * g.Dot(TestScans.Tensor(x, y, z) * g)) : 50;
            return Corrupt(volume, Gain(index, z) * signal + Normal.Sample(random, 0, Noise));
        });
    }
}
