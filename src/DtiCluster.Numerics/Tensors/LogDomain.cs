using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tensors;

/// <summary>
/// Converts tensors to and from the six-vector L = log(D / unit), in which they form a vector space (Arsigny et al.,
/// Log-Euclidean metrics for fast and simple calculus on diffusion tensors, 2006). Both conversions can work in place.
/// </summary>
internal static class LogDomain
{
    /// <summary>
    /// The unit of diffusion fields, in mm²/s: L = 0 is then an isotropic tensor of tissue-like size.
    /// </summary>
    public const float DiffusionUnit = 1e-3f;

    /// <summary>The lower bound on the eigenvalues, as a multiple of the unit.</summary>
    public const float Floor = 0.01f;

    /// <returns>The number of voxels in which an eigenvalue was clamped.</returns>
    public static int ToLog(Slice tensors, Slice mask, float unit, Slice logs) =>
        Voxelwise.Apply(mask, new Logarithm(tensors, unit, logs)).Clamped;

    public static void FromLog(Slice logs, Slice mask, float unit, Slice tensors) =>
        Voxelwise.Apply(mask, new Exponential(logs, unit, tensors));

    private struct Logarithm(Slice tensors, float unit, Slice logs) : IVoxelKernel
    {
        public int Clamped { get; private set; }

        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            var eigen = new Eigensystem<T>(1 / unit * at.ReadTensor(tensors), ordered: false);
            Clamped += at.Count(T.Min(T.Min(eigen.L1, eigen.L2), eigen.L3) < Floor);
            at.Write(logs, eigen.Log(Floor).ToSixVector);
        }
    }

    private readonly struct Exponential(Slice logs, float unit, Slice tensors) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            var eigen = new Eigensystem<T>(at.ReadTensor(logs).FromSixVector, ordered: false);
            at.Write(tensors, unit * eigen.Exp());
        }
    }
}
