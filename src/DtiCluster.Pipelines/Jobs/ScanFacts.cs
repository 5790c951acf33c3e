using DtiCluster.Contracts;
using DtiCluster.Formats.Coefficients;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Tensors;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Running;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>
/// Describes one image and how a job would read it. It uses the job's own code, so the two cannot disagree.
/// </summary>
internal static class ScanFacts
{
    /// <summary>
    /// Lists the facts. It throws if the input is not one complete image; any other problem is listed as a fact.
    /// </summary>
    public static List<Fact> Of(IStorage storage, JobRequest request)
    {
        if (storage.Describe(request.Input).Kind == EntryKind.Folder || Cohort.IsManifest(request.Input))
        {
            throw new InputException(
                request.Input,
                "this is not one image",
                "To check a whole cohort, use `dticluster run` with --dry-run."
            );
        }
        if (CoefficientFile.IsNamedSo(request.Input))
        {
            Grid grid = CoefficientFile.Open(storage, request.Input).Header.Grid;
            return
            [
                new("File", request.Input),
                new("Holds", "tensors, as the step compress has stored them"),
                .. ImageFacts.Of(grid),
            ];
        }

        var image = Image.Open(storage, request.Input);
        image.Verify();

        List<Fact> facts = [new("File", image.Path), .. ImageFacts.Of(image)];
        List<string> warnings = [.. image.Warnings];
        string? problem = null;
        try
        {
            Scan scan = Cohort.Discover(storage, request.Input, JobPlan.Discovery(request)).Scans[0];
            var fit = Pipeline.Parse(["fit"], request.Output);
            var input = ScanInput.Open(storage, scan, fit.Rules(request));
            warnings.AddRange(input.Warnings);
            Describe(input, facts, warnings);
            if (input.Kind == ScanKind.Diffusion)
                warnings.AddRange(new ScanItem(storage, request, fit, scan, Position.First).Warnings);
        }
        catch (InputException fault)
        {
            problem = fault.Message;
        }

        facts.AddRange(warnings.Distinct().Select(warning => new Fact("Warning", warning)));
        return problem is null ? facts : [.. facts, new("Cannot run", problem)];
    }

    private static void Describe(ScanInput input, List<Fact> facts, List<string> warnings)
    {
        if (input.Kind == ScanKind.Diffusion)
        {
            facts.Add(new("Holds", "diffusion-weighted volumes, as it has a gradient table"));
            facts.Add(new("Gradients", input.GradientSource!));
            facts.Add(
                new(
                    "Shells",
                    string.Join(
                        ", ",
                        input
                            .Gradients!.Shells(Shell.DefaultB0Threshold)
                            .Select(shell => $"{shell.Members.Length} at b = {shell.B:0}")
                    )
                )
            );
        }
        else if (input.Kind == ScanKind.Tensors)
        {
            TensorConvention convention = input.ReadConvention();
            facts.Add(new("Holds", convention.StructureUnit is null ? "diffusion tensors" : "structure tensors"));
            facts.Add(new("Convention", convention.Explanation));
            warnings.AddRange(convention.Warnings);
        }
        else
            facts.Add(new("Holds", "one volume: a T1 for structure-tensor, or a mask, labels or a map"));

        facts.Add(
            new(
                "Mask",
                (input.Mask, input.Kind) switch
                {
                    ({ } mask, _) when Orientation.Letters(mask.Grid) != Orientation.Letters(input.Image.Grid) =>
                        $"{mask.Path}, reordered from {Orientation.Letters(mask.Grid)}",
                    ({ } mask, _) => mask.Path,
                    (_, ScanKind.Tensors) => "the voxels that are finite and not zero",
                    _ => "there is none beside it, so a job computes its own",
                }
            )
        );
    }
}
