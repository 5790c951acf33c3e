using System.Diagnostics;
using System.Runtime.InteropServices;

namespace DtiCluster.Benchmarks.Harness;

/// <summary>A kernel of Peers/kernels.py, in a persistent process so that its runs can alternate with ours.</summary>
internal sealed class PeerKernel : IDisposable
{
    private readonly Process python;

    public PeerKernel(Lab lab, string kernel, float[] input, params double[] parameters)
    {
        string file = Path.Combine(lab.NewFolder(), "array");
        File.WriteAllBytes(file, MemoryMarshal.AsBytes(input.AsSpan()));
        python = Programs.Start(
            Programs.Python,
            [Programs.Peer("kernels.py"), kernel, file, .. parameters.Select(value => $"{value}")]
        );
        AwaitAnswer();
        Result = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(file)).ToArray();
    }

    public float[] Result { get; }

    public void Run()
    {
        python.StandardInput.WriteLine();
        AwaitAnswer();
    }

    public void Dispose()
    {
        python.Kill();
        python.Dispose();
    }

    private void AwaitAnswer() =>
        _ = python.StandardOutput.ReadLine() ?? throw new InvalidOperationException("The peer has stopped.");
}
