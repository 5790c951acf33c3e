using DtiCluster.Contracts;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Support;

/// <summary>
/// A small job for each step: its example on a diffusion-weighted scan, unless it needs something else.
/// </summary>
internal static class StepSamples
{
    /// <summary>The multi-shell models of the step fit, each of which has a sample of its own.</summary>
    public static IReadOnlyList<string> Models { get; } = ["kurtosis", "free-water"];

    public static JobRequest Request(Bench bench, string name)
    {
        if (Models.Contains(name))
            return bench.Request(
                WriteShells(bench),
                $"fit model={name}",
                $"maps names=fa,{(name == "kurtosis" ? "mk" : "fw")}"
            );

        Step step = StepCatalogue.Find(name);
        string dwi = bench.Folder["scan_dwi.nii.gz"];
        if (!File.Exists(dwi))
            TestScans.WriteDwi(bench.Folder["scan"], withMask: name != "fit");
        if (name is "distortion" or "drift")
            return bench.Request(WriteDistorted(bench), step.Example, "save-dwi");

        if (name == "texture")
            return bench.Request(dwi, "diffusion-map method=exact", step.Example);
        if (name is "regions" or "template" or "compare")
            return bench.Request(
                TestStudy.Write(bench, subjects: 8),
                name == "compare" ? "compare by=group permutations=50" : step.Example
            );
        if (name == "structure-tensor")
            return bench.Request(WriteT1(bench), step.Example, "save");
        if (name == "enhance")
            return bench.Request(WriteT1(bench), "structure-tensor", step.Example);
        if (name == "register")
            return bench.Request(dwi, $"register to={WriteReference(bench)}", "save");
        if (name == "import")
            return bench.Request(
                dwi,
                $"import name=x file={WriteT1(bench)}",
                $"register to={WriteReference(bench)}",
                "smooth",
                "maps names=x"
            );
        if (name == "transform")
            return bench.Request(
                dwi,
                $"transform reorient=ppd matrix={bench.Folder.Write("shear.txt", "1 .2 0 1\n0 .9 .1 2\n-.3 0 1 -3")}",
                "save"
            );
        return step.Gives.Contains(Kinds.Tensors)
            ? bench.Request(dwi, step.Example, "save")
            : bench.Request(dwi, step.Example);
    }

    private static string WriteShells(Bench bench) =>
        new PhantomFiles(LocalStorage.Instance).WriteScan(
            bench.Folder["shells"],
            new(new Shape(19, 17, 13))
            {
                Model = new KurtosisSignal(),
                Shells = 2,
                Volumes = 48,
            },
            withMask: true
        );

    /// <summary>A phantom with a reversed image and three interleaved b = 0 volumes.</summary>
    private static string WriteDistorted(Bench bench)
    {
        string folder = bench.Folder["distorted"];
        if (!Directory.Exists(folder))
            new PhantomFiles(bench.Storage).WriteCohort(
                folder,
                new(new Shape(20, 24, 18))
                {
                    Volumes = 33,
                    Artefacts = new() { Distortion = 30 },
                },
                subjects: 1
            );
        return folder;
    }

    private static string WriteReference(Bench bench) =>
        File.Exists(bench.Folder["reference_tensor.nii.gz"])
            ? bench.Folder["reference_tensor.nii.gz"]
            : TestScans.WriteTensors(bench.Folder["reference_tensor.nii.gz"]);

    private static string WriteT1(Bench bench) =>
        TestScans.WriteImage(bench.Folder["scan_T1w.nii.gz"], TestScans.Grid, 1, (x, y, z, _) =>
            TestScans.Inside(x, y, z) ? 100 + 10 * Math.Sin(x + 0.3 * y * z) : 1
        );
}
