using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>
/// An image to register to, which holds tensors or one volume of FA. Opening it reads only the headers.
/// </summary>
internal sealed class ReferenceImage
{
    public const string Fix = "Give an FA image, or tensors such as the save step writes.";

    private readonly Image image;
    private readonly ScanReader? tensors;

    public ReferenceImage(IStorage storage, JobRequest request, string path)
    {
        image = Image.Open(storage, path);
        if (image.Volumes == 1 && image.Header.Content is not (Content.Colours or Content.ComplexNumbers))
            return;
        if (image.Volumes == Bytes.TensorChannels || image.Header.Content == Content.Tensors)
            tensors = ScanReader.Open(
                storage,
                new Scan { Source = "reference", Image = path },
                new(request.TensorFormat)
            );
        if (tensors?.Kind != ScanKind.Tensors)
        {
            throw new InputException(
                path,
                $"its {image.Volumes} volumes are neither tensors nor FA, so it cannot be a reference",
                $"{Fix} To compute tensors from raw volumes, use 'dticluster run <scan> <folder> --step save'."
            );
        }
    }

    public Grid Grid => image.Grid;

    public string Name => Path.GetFileName(image.Path);

    public IReadOnlyList<string> Files => tensors?.Files ?? image.Files;

    /// <summary>The number of its <see cref="Features"/> channels.</summary>
    public int Channels => tensors is null ? Features.FaChannels : Features.TensorChannels;

    public Footprint Footprint =>
        tensors?.PlanTensors() ?? new(ImageTiles.BytesToLoad(image) + new Bytes(Grid.Shape).Of(2));

    /// <summary>Opens the image that a parameter names for one scan.</summary>
    public static ReferenceImage Open(ScanSetting setting, string path) =>
        new(setting.Storage, setting.Request, setting.Expand(path));

    /// <summary>Opens the image for a part's plan, and makes the plan depend on the image's files.</summary>
    public static ReferenceImage Open(StepPlan plan, Parameter<string> parameter)
    {
        ReferenceImage image = Open(plan.Setting, plan.Call.Get(parameter));
        plan.DependsOn(image.Files);
        return image;
    }

    /// <summary>Reads the voxels, which are freed with the scope.</summary>
    public Reference Read(FieldScope<Field> scope, Tiles tiles, Findings findings)
    {
        var remarks = new Findings(tensors?.Warnings ?? image.Warnings);
        Reference reference = tensors is null ? ReadFa(tiles, remarks) : ReadTensors(tensors, tiles, remarks);
        foreach (string remark in remarks.Warnings)
            findings.Warn($"The reference, {Name}: {remark}");
        return reference with { Values = scope.Keep(reference.Values), Mask = scope.Keep(reference.Mask) };
    }

    private Reference ReadFa(Tiles tiles, Findings findings)
    {
        Field fa = AnatomicalImage.Read(tiles, findings, image);
        if (FaCheck.ProblemOf(tiles, fa) is var (cause, fix))
            throw new InputException(image.Path, cause, fix);
        return new(Grid, fa, tiles.Map(Grid.Shape, 1, (z, mask) =>
            {
                mask[0].Fill(1);
                Masks.Clear(mask, fa[z]);
            }));
    }

    private Reference ReadTensors(ScanReader reader, Tiles tiles, Findings findings)
    {
        TensorField field = reader.ReadTensors(tiles, findings).Tensors;
        if (field.Model != TensorModel.Tensor)
            throw new InputException(image.Path, "it holds structure tensors", Fix);
        if (tiles.Sum(Grid.Shape.Depth, z => [Planes.Sum(field.Mask[z][0])])[0] == 0)
            throw new InputException(image.Path, "none of its voxels holds a tensor", Fix);
        return Reference.Of(field);
    }
}
