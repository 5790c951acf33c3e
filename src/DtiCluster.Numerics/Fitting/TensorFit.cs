using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Fitting;

/// <summary>Fits the tensor model, ln S = ln S0 − b gᵀ D g, without constraints.</summary>
internal sealed class TensorFit(FitDesign design, FitMethod method) : ModelFit
{
    public override int Unknowns => FitDesign.TensorUnknowns;

    public override int Maps => 0;

    public override void Fit(Slice signal, int voxels, Slice result) =>
        Simd.Run(new Kernel(design, method, signal, voxels, result));

    private readonly struct Kernel(FitDesign design, FitMethod method, Slice signal, int voxels, Slice result)
        : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using var scratch = new LaneScratch<T>(LogLinearSolver<T>.Vectors(design));
            var solver = new LogLinearSolver<T>(design, method, scratch.All);
            for (int first = 0; first < voxels; first += T.Count)
            {
                var samples = new VoxelSignal<T>(signal, first);
                solver.Solve(samples);
                Store(result, samples.Voxels, solver.Beta, solver.S0(samples), solver.SquaredResidual(samples));
            }
        }
    }
}
