using DtiCluster.Benchmarks.Harness;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Steps.Tensors.Fitting;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Benchmarks.Rows;

internal sealed class FitAlone : Benchmark
{
    public override string Name => "fit";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        var input = ScanInput.Open(
            LocalStorage.Instance,
            new Scan
            {
                Source = "scan",
                Image = lab.Scan,
                Bval = lab.Bval,
                Bvec = lab.Bvec,
            },
            new()
        );
        Measurement[] used = [.. input.Gradients!.Measurements];
        var fit = new TensorFit(FitDesign.For([.. used.Select(m => (m.B, m.Direction))])!, FitMethod.Iwls);
        Volume mask = Agreement.Read(lab.Mask);
        Volume tensors = new(mask.Shape, 6);
        using Samples samples = input.Image.Load(new(0, mask.Shape.Depth));
        void Fit()
        {
            for (int z = 0; z < mask.Shape.Depth; z++)
                SliceFit.Run(fit, samples, used, z, mask[z], tensors[z]);
        }

        // With an empty mask, MRtrix3 only reads and writes, which gives the time to subtract.
        string folder = lab.NewFolder();
        string plain = Path.Combine(folder, "dwi.nii");
        string empty = Path.Combine(folder, "empty.nii.gz");
        string theirs = Path.Combine(folder, "tensor.nii");
        Programs.Run("mrconvert", "-quiet", lab.Scan, plain);
        Programs.Run("mrcalc", "-quiet", lab.Mask, "0", "-mult", empty, "-datatype", "uint8");
        string[] options = ["-quiet", "-force", "-nthreads", "0", "-ols", "-iter", "3", "-fslgrad", lab.Bvec, lab.Bval];
        Action Mrtrix(string within) => () => Programs.Run("dwi2tensor", [.. options, "-mask", within, plain, theirs]);
        Fit();
        double[] times = lab.Alternating(Mrtrix(empty), Fit, Mrtrix(lab.Mask));

        Agreement.Within(lab.WellConditioned, "the tensors", tensors, MrtrixTensors.Read(theirs), 1e-7);
        yield return Figure.Race(
            "The fit alone, three reweightings, one thread",
            times[1],
            "MRtrix3, excluding its reading and writing",
            times[2] - times[0],
            20
        );
    }
}
