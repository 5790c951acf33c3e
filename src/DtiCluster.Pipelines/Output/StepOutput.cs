using System.Text.Json.Nodes;
using DtiCluster.Formats.Compression;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Output;

/// <summary>
/// Writes the files that a step derives from one value, on that value's grid. Every member compresses its own slices,
/// and the lead member joins them.
/// </summary>
/// <param name="steps">The value's history, followed by the step itself.</param>
/// <param name="declared">The names that the step may write.</param>
internal sealed class StepOutput(
    ItemFiles files,
    GridValue origin,
    IReadOnlyList<string> steps,
    IReadOnlyList<string> declared
)
{
    /// <summary>The sidecar key that BEP016 requires for every map.</summary>
    private const string ModelKey = "Model";

    private Tiles Tiles => files.Tiles;

    private BidsModel Model => origin.BidsModel;

    /// <summary>Writes a field that lies on the grid.</summary>
    public void Write(OutputImage image, Field field) => Write([image], (z, slice) => field[z].All.CopyTo(slice.All));

    /// <summary>
    /// Writes images without holding them as fields. The kernel fills a zeroed slice whose channels are the first
    /// image's volumes, then the second's, and so on.
    /// </summary>
    public void Write(IReadOnlyList<OutputImage> images, Action<int, Slice> kernel)
    {
        Grid grid = origin.Grid;
        ImageLayout[] layouts = [.. images.Select(image => image.Layout)];
        int channels = layouts.Sum(layout => layout.Volumes);
        byte[][][] blocks =
        [
            .. Enumerable.Range(0, layouts.Sum(layout => layout.Series)).Select(_ => new byte[grid.Shape.Depth][]),
        ];
        Tiles.ForEach(grid.Shape.Depth, z =>
        {
            using var scratch = new BorrowedSlice(grid.Shape.Width, grid.Shape.Height, channels);
            kernel(z, scratch.Slice);
            int channel = 0;
            int block = 0;
            foreach (ImageLayout layout in layouts)
            {
                for (int series = 0; series < layout.Series; series++)
                    blocks[block++][z] = layout.Encode(scratch.Slice.Part(channel, layout.Volumes), series).Stored;
                channel += layout.Volumes;
            }
        });

        int next = 0;
        foreach (OutputImage image in images)
        {
            IEnumerable<DeflatedBlock> slices = blocks.Skip(next).Take(image.Layout.Series).SelectMany(FetchVolume);
            next += image.Layout.Series;
            if (Tiles.IsLead)
                WriteFile(image.Name, stream => image.Layout.Write(stream, grid, slices));
            else
                _ = slices.ToList();
            WriteSidecar(image.Name, image.Description, image.Units, image.Details);
        }
    }

    /// <summary>Writes a long series as NIfTI, and holds no more than one volume of it at a time.</summary>
    /// <param name="read">Gives slice z, one of this member's own, of that volume.</param>
    public void WriteSeries(OutputImage image, PlaneAccess read)
    {
        Shape shape = origin.Shape;
        DeflatedBlock[] Encode(int volume)
        {
            byte[][] blocks = new byte[shape.Depth][];
            Tiles.ForEach(shape.Depth, z =>
            {
                using var plane = new BorrowedSlice(shape.Width, shape.Height, 1);
                read(volume, z, plane.Slice[0]);
                blocks[z] = image.Layout.Encode(plane.Slice, 0).Stored;
            });
            return FetchVolume(blocks);
        }

        IEnumerable<DeflatedBlock> slices = Enumerable.Range(0, image.Layout.Volumes).SelectMany(Encode);
        if (Tiles.IsLead)
            WriteFile(image.Name, stream => image.Layout.Write(stream, origin.Grid, slices));
        else
            _ = slices.ToList();
        WriteSidecar(image.Name, image.Description, image.Units, image.Details);
    }

    /// <summary>
    /// Writes any other file. Only the lead member calls <paramref name="write"/>, so it must not use the tiles.
    /// </summary>
    public void WriteFile(string name, Action<Stream> write)
    {
        if (!declared.Contains(name))
            throw new InvalidOperationException($"The step has not declared that it writes {name}.");
        files.Write(name, Model, write);
    }

    /// <summary>Writes a sidecar that says what a file is and how it was made.</summary>
    public void WriteSidecar(string name, string description, string? units, JsonObject details)
    {
        var sidecar = new JsonObject { ["Description"] = description };
        if (OutputName.IsMap(name))
            sidecar[ModelKey] = new JsonObject { ["Description"] = Model.Description };
        if (units is not null)
            sidecar["Units"] = units;
        foreach ((string key, JsonNode? value) in details)
            sidecar[key] = value?.DeepClone();
        if (origin is TensorField { Model: TensorModel.Structure } structure)
            sidecar["TensorUnit"] = structure.Unit;
        files.NameSources(sidecar, name);
        if (origin.Interpretation is not null)
            sidecar["SourceInterpretation"] = origin.Interpretation;
        sidecar[Sidecars.Steps] = JsonOutput.Strings(steps);
        sidecar["GeneratedBy"] = Product.GeneratedBy();
        files.Write(OutputName.SidecarOf(name), Model, stream => JsonOutput.Write(stream, sidecar));
    }

    /// <summary>
    /// Moves one volume's blocks to the lead member and releases them, so that it holds only its own blocks and these.
    /// </summary>
    private DeflatedBlock[] FetchVolume(byte[][] volume)
    {
        Tiles.Complete(volume, everywhere: false);
        DeflatedBlock[] slices = Tiles.IsLead ? [.. volume.Select(block => new DeflatedBlock(block))] : [];
        Array.Clear(volume);
        return slices;
    }
}
