using System.Globalization;
using System.Runtime.InteropServices;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Benchmarks.Harness;

/// <summary>
/// Brain voxels of a phantom with 7 volumes at b = 0 and 50 each at b = 1000 and 2000, packed in memory. Both sides of a
/// benchmark fit the same ones.
/// </summary>
internal sealed class ModelSample
{
    private const int BatchVoxels = 240;

    private readonly DiffusionModel model;
    private readonly DiffusionPhantom phantom;
    private readonly Volume truth;
    private readonly (double B, Vec3 Direction)[] table;
    private readonly int[][] chosen;
    private readonly float[][] signal;
    private readonly Slice[] batches;

    /// <param name="sliceStep">The distance between the slices that are taken. They are whole, as a scan's would be.</param>
    public ModelSample(Lab lab, DiffusionModel model, double snr, int sliceStep)
    {
        this.model = model;
        phantom = new(new Shape(52, 64, 46))
        {
            Model = SignalModel.Of(model),
            Shells = 2,
            Volumes = 107,
            Noise = 1 / snr,
        };
        truth = phantom.Truth();
        table = [.. Enumerable.Range(0, phantom.Volumes).Select(phantom.Weighting)];
        Stem = Path.Combine(lab.NewFolder(), "phantom");
        Volume scan = Agreement.Read(new PhantomFiles(LocalStorage.Instance).WriteScan(Stem, phantom, withMask: true));
        Volume mask = Agreement.Read($"{Stem}_desc-brain_mask.nii.gz");
        chosen =
        [
            .. Enumerable.Range(0, mask.Shape.Depth).Select(z => z % sliceStep == 0 ? Masks.Indices(mask[z]) : []),
        ];
        signal = Pack(scan);
        batches =
        [
            .. Enumerable.Range(0, Voxels).Chunk(BatchVoxels).Select(voxels => Batch(signal, voxels[0], voxels.Length)),
        ];
    }

    /// <summary>The start of the paths of the scan, its gradients and its mask.</summary>
    public string Stem { get; }

    public int Voxels => signal[0].Length;

    /// <summary>The true FA, followed by the maps of the phantom's model.</summary>
    public float[][] Truth => [Fa(Pack(truth)), .. Pack(phantom.Model!.Maps(truth))];

    /// <summary>Computes FA from the first six channels.</summary>
    public static float[] Fa(float[][] channels)
    {
        Slice tensors = Batch(channels[..6], 0, channels[0].Length);
        Slice mask = new(tensors.Voxels, 1, 1);
        Slice fa = new(tensors.Voxels, 1, 1);
        mask[0].Fill(1);
        new TensorMaps(Measure.Fa).Compute(tensors, mask, fa);
        return fa[0].ToArray();
    }

    public bool IsPositive(int voxel) => Array.TrueForAll(signal, volume => volume[voxel] > 0);

    /// <summary>The sample's voxels in each channel of a volume on the phantom's grid.</summary>
    public float[][] Pack(Volume volume) =>
        [
            .. Enumerable
                .Range(0, volume.Channels)
                .Select(channel =>
                    chosen.SelectMany((voxels, z) => voxels.Select(i => volume[z][channel][i])).ToArray()
                ),
        ];

    /// <summary>Our fit with its maps and FA, on this thread. It is repeated until it has taken a second.</summary>
    public (float[][] Channels, double ProcessorSeconds) Ours(FitMethod method)
    {
        ModelFit fit = ModelFit.For(model, method, table)!;
        Slice[] results = Array.ConvertAll(batches, batch => new Slice(batch.Voxels, 1, fit.Channels));
        Slice fa = new(BatchVoxels, 1, 1);
        void Run()
        {
            foreach ((Slice batch, Slice result) in batches.Zip(results))
            {
                fit.Fit(batch, batch.Voxels, result);
                new TensorMaps(Measure.Fa).Compute(result, result.Part(ModelFit.Valid, 1), fa);
            }
        }

        Run();
        TimeSpan start = Environment.CpuUsage.TotalTime;
        double Elapsed() => (Environment.CpuUsage.TotalTime - start).TotalSeconds;
        int runs = 0;
        for (; Elapsed() < 1; runs++)
            Run();
        double seconds = Elapsed() / runs;
        return (
            [
                .. Enumerable
                    .Range(0, fit.Channels)
                    .Select(k => results.SelectMany(result => result[k].ToArray()).ToArray()),
            ],
            seconds
        );
    }

    /// <summary>DIPY's FA, followed by the maps of the model.</summary>
    public (float[][] Maps, double ProcessorSeconds) Dipy()
    {
        string file = $"{Stem}.floats";
        float[] rows =
        [
            .. table.SelectMany(
                (m, i) =>
                    new[] { m.B, m.Direction.X, m.Direction.Y, m.Direction.Z }.Select(x => (float)x).Concat(signal[i])
            ),
        ];
        File.WriteAllBytes(file, MemoryMarshal.AsBytes(rows.AsSpan()));
        string name = model == DiffusionModel.Kurtosis ? "kurtosis" : "free_water";
        string printed = Programs.Run(Programs.Python, Programs.Peer("dipy_models.py"), name, file, $"{table.Length}");
        float[] maps = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(file)).ToArray();
        return ([.. maps.Chunk(Voxels)], double.Parse(printed, CultureInfo.InvariantCulture));
    }

    private static Slice Batch(float[][] channels, int first, int count)
    {
        var batch = new Slice(count, 1, channels.Length);
        for (int channel = 0; channel < channels.Length; channel++)
            channels[channel].AsSpan(first, count).CopyTo(batch[channel]);
        return batch;
    }
}
