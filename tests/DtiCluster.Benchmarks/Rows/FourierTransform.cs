using DtiCluster.Benchmarks.Harness;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Fourier;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// Times the 3D FFT. Both sides work in place and preserve the norm, so each run transforms the previous result.
/// </summary>
internal sealed class FourierTransform : Benchmark
{
    public override string Name => "fft";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        foreach (Shape shape in new Shape[] { new(128, 128, 60), new(145, 174, 145) })
        {
            int voxels = (int)shape.Voxels;
            var random = new SeededRandom(0);
            float[] parts = [.. Enumerable.Range(0, 2 * voxels).Select(_ => (float)random.Uniform() - 0.5f)];
            void Transform() =>
                Fft.Forward(parts.AsSpan(0, voxels), parts.AsSpan(voxels), shape, 1 / MathF.Sqrt(voxels));

            using var peer = new PeerKernel(lab, "fft", parts, shape.Depth, shape.Height, shape.Width);
            Transform();
            Agreement.Values("the spectrum", parts, peer.Result, 1e-5);
            string work = $"Complex 3D FFT, {shape.Width}×{shape.Height}×{shape.Depth}, one thread";
            yield return lab.Race(work, Transform, "`scipy.fft`, single precision", peer.Run, 2);
        }
    }
}
