using System.Numerics;

namespace DtiCluster.Numerics.Tests.Library;

/// <summary>The example of docs/library.md.</summary>
internal static class Example
{
    public static void Run(TextWriter output)
    {
        // A scan of fibres that run along x: one b0 and six directions.
        var grid = new VoxelGrid(width: 24, height: 20, depth: 11, voxelSize: new(2, 2, 2.5f));
        double[] bValues = [0, 1000, 1000, 1000, 1000, 1000, 1000];
        Vector3[] directions =
        [
            new(0, 0, 0),
            new(1, 1, 0),
            new(1, -1, 0),
            new(1, 0, 1),
            new(1, 0, -1),
            new(0, 1, 1),
            new(0, 1, -1),
        ];
        float[] signal = new float[bValues.Length * grid.Voxels];
        for (int volume = 0; volume < bValues.Length; volume++)
        {
            double diffusivity = directions[volume].X == 0 ? 0.0003 : 0.001;
            Array.Fill(signal, (float)Math.Exp(-bValues[volume] * diffusivity), volume * grid.Voxels, grid.Voxels);
        }

        TensorImage tensors = TensorImage.Fit(grid, signal, bValues, directions).Smooth(fwhm: 4);
        float[] fa = tensors.Map(Measure.Fa);
        output.WriteLine($"FA {fa[grid.IndexOf(12, 10, 5)]:F2}");

        // Into the frequency domain and, about the opposite axis, back.
        Biquaternion axis = Biquaternion.RealAxis;
        BiquaternionImage spectrum = tensors.ToBiquaternions().Transform(axis);
        TensorImage again = tensors.WithBiquaternions(spectrum.Transform(-axis));
        output.WriteLine(
            $"{spectrum.Norms().Count(norm => norm > 0.01)} frequency, MD {again.Map(Measure.Md)[0]:F5} mm²/s"
        );

        Vector3[][] lines = tensors.Track(count: 100);
        output.WriteLine($"{lines.Length} streamlines");
    }
}
