using System.Text.Json.Nodes;
using DtiCluster.Formats.Compression;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Running;

/// <summary>
/// Writes a step's files into the staging folder. Every member compresses its own slices, and the lead joins them.
/// </summary>
internal sealed class StepOutput(ItemRun run, StepCall call)
{
    private TensorField Tensors => run.Current!;

    /// <summary>Writes a field that lies on the current grid.</summary>
    public void Write(OutputImage image, Field field) => Write([image], (z, slice) => field[z].All.CopyTo(slice.All));

    /// <summary>
    /// Writes images on the current grid without holding them as fields. The kernel fills a slice of zeros, which has
    /// the first image's volumes as its first channels, then the second's.
    /// </summary>
    public void Write(IReadOnlyList<OutputImage> images, Action<int, Slice> kernel)
    {
        Grid grid = Tensors.Grid;
        ImageLayout[] layouts = [.. images.Select(image => image.Layout)];
        int channels = layouts.Sum(layout => layout.Volumes);
        byte[][][] blocks =
        [
            .. Enumerable.Range(0, layouts.Sum(layout => layout.Series)).Select(_ => new byte[grid.Shape.Depth][]),
        ];
        run.Tiles.ForEach(grid.Shape.Depth, z =>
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
            if (run.Tiles.IsLead)
                WriteFile(image.Name, stream => image.Layout.Write(stream, grid, slices));
            else
                _ = slices.ToList();
            WriteSidecar(image.Name, image.Description, image.Units, image.Details);
        }
    }

    /// <summary>
    /// Writes any other file. Only the lead calls <paramref name="write"/>, so it must not use the tiles.
    /// </summary>
    public void WriteFile(string name, Action<Stream> write)
    {
        if (name != OutputName.Mask && !call.Step.Writes(call).Contains(name))
            throw new InvalidOperationException($"{call.Step.Name} has not declared that it writes {name}.");
        Stage(name, write);
    }

    /// <summary>Says beside a file what it is and how it was made.</summary>
    public void WriteSidecar(string name, string description, string? units, JsonObject details)
    {
        bool madeTheField = call.Step.Effects.HasFlag(StepEffects.MakesTensors);
        string[] steps = madeTheField ? [.. Tensors.History] : [.. Tensors.History, call.ToString()];
        var sidecar = new JsonObject { ["Description"] = description };
        if (units is not null)
            sidecar["Units"] = units;
        foreach ((string key, JsonNode? value) in details)
            sidecar[key] = value?.DeepClone();
        if (Tensors.Model == TensorModel.Structure)
            sidecar["TensorUnit"] = Tensors.Unit;
        run.NameSources(sidecar);
        if (Tensors.Interpretation is not null)
            sidecar["SourceInterpretation"] = Tensors.Interpretation;
        sidecar["Steps"] = JsonOutput.Strings(steps);
        sidecar["GeneratedBy"] = Product.GeneratedBy();
        Stage(OutputName.SidecarOf(name), stream => JsonOutput.Write(stream, sidecar));
    }

    /// <summary>
    /// Brings one volume's blocks to the lead, and lets go of them: the lead never holds more than its own and these.
    /// </summary>
    private DeflatedBlock[] FetchVolume(byte[][] volume)
    {
        run.Tiles.Complete(volume, everywhere: false);
        DeflatedBlock[] slices = run.Tiles.IsLead ? [.. volume.Select(block => new DeflatedBlock(block))] : [];
        Array.Clear(volume);
        return slices;
    }

    private void Stage(string name, Action<Stream> write)
    {
        if (!run.Tiles.IsLead)
            return;
        string file = OutputName.Resolve(name, run.Source, Parameter.Word(run.Current?.Model ?? default));
        using (Stream stream = run.Storage.Create(Path.Combine(run.Staging, file)))
            write(stream);
        run.Findings.Files.Add(file);
    }
}
