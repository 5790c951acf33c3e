using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Formats.Tensors;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// The gradient table that holds for a scan: the one the user named, the header's, an MRtrix table, or else bval and
/// bvec.
/// </summary>
/// <param name="Source">For people: where it came from, and in which axes it was read.</param>
/// <param name="Frame">The axes in which it was written.</param>
internal sealed record ScanGradients(GradientTable Table, string Source, TensorFrame Frame, IReadOnlyList<string> Files)
{
    public static ScanGradients Read(
        IStorage storage,
        Scan scan,
        Image image,
        GradientRules rules,
        ICollection<string> warnings
    )
    {
        GradientTable Checked(IReadOnlyList<Measurement> rows, string path)
        {
            GradientFiles.CheckCount(path, rows.Count, "gradient entries", image.Volumes);
            return GradientTable.From(rows, path, rules, warnings);
        }

        if (!scan.GradientsNamed && image.Header.EmbeddedGradients is { } embedded)
        {
            if ((scan.Grad ?? scan.Bvec) is { } ignored)
            {
                warnings.Add(
                    $"{Path.GetFileName(ignored)} is not used, as the image's header has a gradient table. Name it to use it instead."
                );
            }
            TensorFrame frame = image.Header.Format == ImageFormat.Nrrd ? TensorFrame.Measurement : TensorFrame.World;
            return new(Checked(embedded(), image.Path), "the image's header", frame, []);
        }
        if (scan.Grad is { } grad)
            return new(
                Checked(GradientFiles.ReadMrtrix(storage, grad), grad),
                $"{grad}, in world axes",
                TensorFrame.World,
                [grad]
            );
        if (scan is not { Bval: { } bval, Bvec: { } bvec })
            throw Missing(scan, image);

        TensorFrame axes = IsInVoxelAxes(storage, image, bvec, warnings) ? TensorFrame.Voxel : TensorFrame.Bvec;
        var rows = GradientFiles.ReadFsl(
            storage,
            bval,
            bvec,
            image.Volumes,
            axes.Axes(image.Grid, image.Header.MeasurementFrame)
        );
        string both =
            $"{bval} with {(StoragePath.Parent(bval) == StoragePath.Parent(bvec) ? Path.GetFileName(bvec) : bvec)}";
        return new(Checked(rows, both), $"{both}, in {axes.Name()}", axes, [bval, bvec]);
    }

    /// <summary>
    /// QSIPrep writes its bvec along the voxel axes, without FSL's flip. That matters only for a positive determinant.
    /// </summary>
    private static bool IsInVoxelAxes(IStorage storage, Image image, string bvec, ICollection<string> warnings)
    {
        var name = new BidsName(bvec);
        if (image.Grid.ToWorld.Linear.Determinant < 0 || name["desc"] != "preproc" || name["space"] is null)
            return false;
        if (new AcquisitionSidecar(storage, image).OwnSteps is not null)
            return false;
        string? description = Companions.RootOf(bvec) is { } root
            ? Path.Combine(root, "dataset_description.json")
            : null;

        // Files that were copied out of their dataset still show QSIPrep's own spaces, and its axes: left, posterior,
        // superior.
        string maker =
            description is not null && InputFile.Exists(storage, description)
                ? TextFile.Read(storage, description, Limits.HeaderBytes)
                : "";
        bool typical = name["space"] is "ACPC" or "T1w" && Orientation.Letters(image.Grid) == "LPS";
        bool qsiprep =
            maker.Contains("qsiprep", StringComparison.OrdinalIgnoreCase)
            || (typical && !maker.Contains("GeneratedBy"));
        warnings.Add(
            $"{Path.GetFileName(bvec)}: "
                + (
                    qsiprep
                        ? "read in voxel axes, as QSIPrep writes it. Put QSIPrep's .b table beside the image to be sure."
                        : "read in FSL's frame. If QSIPrep wrote it, its first axis is then flipped: put QSIPrep's .b table beside the image."
                )
        );
        return qsiprep;
    }

    private static InputException Missing(Scan scan, Image image)
    {
        string stem = Path.GetFileName(ImageNames.WithoutExtension(image.Path));
        return (scan.Bval, scan.Bvec) switch
        {
            (null, null) => new(
                image.Path,
                $"it has {image.Volumes} volumes but no gradient table",
                $"Put {stem}.bval and {stem}.bvec beside it, or name them with --bval and --bvec, or an MRtrix table with --grad."
                    + (
                        image.Header.Format == ImageFormat.Nrrd
                            ? " If it holds tensors, give --tensor-format nrrd."
                            : ""
                    )
            ),
            (null, _) => new(
                image.Path,
                "it has a bvec file but no bval file",
                $"Put {stem}.bval beside it, or give --bval."
            ),
            _ => new(image.Path, "it has a bval file but no bvec file", $"Put {stem}.bvec beside it, or give --bvec."),
        };
    }
}
