using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using DtiCluster.Formats.Compression;
using DtiCluster.Formats.Text;
using DtiCluster.Formats.Transforms;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Formats.Phantoms;

/// <summary>
/// Writes phantoms in the formats of real input. Paths are absolute, and each file is published by renaming.
/// </summary>
internal sealed class PhantomFiles(IFileSystem storage, CancellationToken cancellation = default)
{
    /// <summary>
    /// The last file that is written for a cohort, so its presence shows that the cohort is complete.
    /// </summary>
    public const string Participants = "participants.tsv";

    /// <summary>The path of a group's true tensors.</summary>
    public static string TruthOf(string folder, string group) =>
        Path.Combine(folder, "derivatives", "truth", $"{group}_tensor.nii.gz");

    /// <summary>The path of the bundles' labels, in the space of the true tensors.</summary>
    public static string AtlasOf(string folder) => Path.Combine(folder, "derivatives", "truth", "atlas.nii.gz");

    /// <summary>
    /// Writes a BIDS dataset, starting with sub-01. Even subjects are in the group "patient" and have the lesion, and
    /// odd subjects are in "control". Otherwise they differ only in their noise. Both groups' true tensors go into
    /// derivatives/truth.
    /// </summary>
    /// <param name="individual">
    /// Whether each subject also has its own shape, position and age. An atlas is then written beside the true tensors.
    /// </param>
    public void WriteCohort(
        string folder,
        DiffusionPhantom phantom,
        int subjects,
        bool withMasks = false,
        bool individual = false
    )
    {
        string Name(int number) =>
            "sub-" + number.ToString($"D{Math.Max(2, $"{subjects}".Length)}", CultureInfo.InvariantCulture);
        string Group(int number) => number % 2 == 0 ? "patient" : "control";
        int Seed(int number) => unchecked(phantom.Seed * 1_000_003 + number);
        for (int first = 1; first <= Math.Min(subjects, 2); first++)
        {
            DiffusionPhantom group = phantom with { HasLesion = first == 2 };
            Volume truth = group.Truth();
            WriteTensors(TruthOf(folder, Group(first)), group.Grid, truth);
            if (group.Model is { } model)
                WriteTrueMaps(Path.Combine(folder, "derivatives", "truth", Group(first)), group.Grid, model, truth);
            for (int number = first; number <= subjects; number += 2)
            {
                DiffusionPhantom subject = group with { Seed = Seed(number) };
                if (individual && new Individual(subject.Seed) is var person)
                    subject = subject with { Individual = person, Age = person.Age };
                Volume own = individual ? subject.Truth() : truth;
                WriteScan(Path.Combine(folder, Name(number), "dwi", Name(number)), subject, own, withMasks);
                if (phantom.Artefacts.Distortion != 0)
                    WriteDistortion(folder, Name(number), subject, own);
                if (phantom.Artefacts != default)
                    WriteMotion(Path.Combine(folder, "derivatives", "truth", Name(number)), subject);
            }
        }

        var description = new JsonObject
        {
            ["Name"] = "DtiCluster phantoms",
            ["BIDSVersion"] = "1.10.0",
            ["DatasetType"] = "raw",
        };
        Write(Path.Combine(folder, "dataset_description.json"), stream => JsonOutput.Write(stream, description));
        if (individual)
            WriteAtlas(AtlasOf(folder), phantom.Grid);
        string[] header = individual ? ["participant_id", "group", "age", "sex"] : ["participant_id", "group"];
        IEnumerable<string[]> rows =
            from number in Enumerable.Range(1, subjects)
            let person = new Individual(Seed(number))
            select new[] { Name(number), Group(number), $"{person.Age}", person.IsFemale ? "F" : "M" }[..header.Length];
        Write(Path.Combine(folder, Participants), stream => Tsv.Write(stream, header, rows));
    }

    /// <summary>
    /// Writes ‹stem›_dwi.nii.gz with its bval and bvec, and optionally ‹stem›_desc-brain_mask.nii.gz.
    /// </summary>
    /// <returns>The image's path.</returns>
    public string WriteScan(string stem, DiffusionPhantom phantom, bool withMask = false) =>
        WriteScan(stem, phantom, phantom.Truth(), withMask);

    /// <summary>
    /// Writes the first six channels, given in world axes, as an FSL tensor file with a sidecar. The path ends in
    /// .nii.gz.
    /// </summary>
    public string WriteTensors(string path, Grid grid, Volume tensors)
    {
        float[] toStored = TensorFrames.Congruence(grid.BvecFrame.Transposed);
        var sidecar = new JsonObject
        {
            ["Units"] = "mm^2/s",
            ["OrientationEncoding"] = new JsonObject
            {
                ["Type"] = "tensor",
                ["Reference"] = "bvec",
                ["EncodingAxis"] = 3,
            },
        };
        Write(path[..^".nii.gz".Length] + ".json", stream => JsonOutput.Write(stream, sidecar));
        return WriteImage(path, grid, new(6), (component, z, plane) =>
        {
            for (int source = 0; source < 6; source++)
                Planes.AddScaled(tensors[z][source], toStored[6 * component + source], plane[0]);
        });
    }

    public string WriteImage(string path, Grid grid, Volume image) =>
        WriteImage(path, grid, new(image.Channels), (channel, z, plane) => image[z][channel].CopyTo(plane[0]));

    private string WriteScan(string stem, DiffusionPhantom phantom, Volume truth, bool withMask)
    {
        Matrix3 toBvec = phantom.Grid.BvecFrame.Transposed;
        string Row(Func<(double B, Vec3 Direction), double> entry) =>
            string.Join(
                ' ',
                Enumerable
                    .Range(0, phantom.Volumes)
                    .Select(volume => Math.Round(entry(phantom.Weighting(volume)), 8) + 0)
            ) + "\n";
        string bvec = string.Concat(
            Enumerable.Range(0, 3).Select(axis => Row(weighting => (toBvec * weighting.Direction)[axis]))
        );
        Write(stem + "_dwi.bval", stream => stream.Write(Encoding.ASCII.GetBytes(Row(weighting => weighting.B))));
        Write(stem + "_dwi.bvec", stream => stream.Write(Encoding.ASCII.GetBytes(bvec)));
        if (withMask)
            WriteImage(stem + "_desc-brain_mask.nii.gz", phantom.Grid, NiftiLayout.Mask, (_, z, plane) =>
                Masks.OfValues(truth[z], plane)
            );
        var layout = new NiftiLayout(phantom.Volumes) { AsShorts = phantom.Noise > 0 };
        if (phantom.Artefacts == default)
        {
            return WriteImage(stem + "_dwi.nii.gz", phantom.Grid, layout, (volume, z, plane) =>
                phantom.Measure(truth, volume, z, plane)
            );
        }

        var sidecar = new JsonObject { ["PhaseEncodingDirection"] = "j", ["SliceEncodingDirection"] = "k" };
        if (phantom.Artefacts.Distortion != 0)
            sidecar["TotalReadoutTime"] = Artefacts.ReadoutTime;
        Write(stem + "_dwi.json", stream => JsonOutput.Write(stream, sidecar));
        var corrupted = new CorruptedScan(phantom, truth);
        return WriteImage(stem + "_dwi.nii.gz", phantom.Grid, layout, corrupted.Volume);
    }

    /// <summary>Writes each true map of a model as ‹stem›_‹name›.nii.gz.</summary>
    private void WriteTrueMaps(string stem, Grid grid, SignalModel model, Volume truth)
    {
        Volume maps = model.Maps(truth);
        foreach ((int channel, string name) in model.MapNames.Index())
            WriteImage($"{stem}_{name}.nii.gz", grid, new(1), (_, z, plane) => maps[z][channel].CopyTo(plane[0]));
    }

    /// <summary>Writes the bundles' labels and their names.</summary>
    private void WriteAtlas(string path, Grid grid)
    {
        WriteImage(path, grid, Painter.Paint(grid, 1, (position, label) => label[0] = BrainAnatomy.LabelAt(position)));
        IEnumerable<string[]> names = BrainAnatomy.LabelNames.Select((name, index) => new[] { $"{index + 1}", name });
        Write(path[..^".nii.gz".Length] + ".tsv", stream => Tsv.Write(stream, ["index", "name"], names));
    }

    /// <summary>Writes a subject's b = 0 image with reversed phase encoding, and its true field.</summary>
    private void WriteDistortion(string folder, string subject, DiffusionPhantom phantom, Volume truth)
    {
        string stem = Path.Combine(folder, subject, "fmap", $"{subject}_dir-AP_epi");
        var sidecar = new JsonObject
        {
            ["PhaseEncodingDirection"] = "j-",
            ["TotalReadoutTime"] = Artefacts.ReadoutTime,
            ["IntendedFor"] = $"bids::{subject}/dwi/{subject}_dwi.nii.gz",
        };
        Write(stem + ".json", stream => JsonOutput.Write(stream, sidecar));
        WriteImage(stem + ".nii.gz", phantom.Grid, new(1), _ => new CorruptedScan(phantom, truth).Reversed());
        Volume field = Painter.Paint(phantom.Grid, 1, (point, hertz) =>
            hertz[0] = (float)phantom.Artefacts.FieldAt(point)
        );
        WriteImage(Path.Combine(folder, "derivatives", "truth", $"{subject}_fieldmap.nii.gz"), phantom.Grid, field);
    }

    /// <summary>Writes the true motion as a confounds table.</summary>
    private void WriteMotion(string stem, DiffusionPhantom phantom)
    {
        Movement movement = phantom.Artefacts.MovementOf(phantom);
        (int Volume, int Slice)[] dropouts = phantom.Artefacts.DropoutsOf(phantom);
        IEnumerable<int?> rows = Enumerable.Range(0, phantom.Volumes).Cast<int?>();
        Write($"{stem}_desc-{ConfoundsTable.Desc}_{ConfoundsTable.Ending}", stream =>
            ConfoundsTable.Write(stream, movement, rows, volume => dropouts.Count(at => at.Volume == volume))
        );
    }

    /// <summary>Writes an image slice by slice.</summary>
    /// <param name="fill">Fills a slice of zeros, given its volume and its z.</param>
    private string WriteImage(string path, Grid grid, NiftiLayout layout, Action<int, int, Slice> fill) =>
        WriteImage(path, grid, layout, volume => (z, plane) => fill(volume, z, plane));

    /// <summary>Writes an image, and holds only one volume in memory at a time.</summary>
    /// <param name="begin">Returns the function that fills the slices of a given volume.</param>
    private string WriteImage(string path, Grid grid, NiftiLayout layout, Func<int, Action<int, Slice>> begin)
    {
        DeflatedBlock[] Encode(int volume)
        {
            Action<int, Slice> fill = begin(volume);
            var blocks = new DeflatedBlock[grid.Shape.Depth];
            Parallel.For(0, blocks.Length, new() { CancellationToken = cancellation }, z =>
            {
                using var plane = new BorrowedSlice(grid.Shape.Width, grid.Shape.Height, 1);
                fill(z, plane.Slice);
                blocks[z] = layout.Encode(plane.Slice[0]);
            });
            return blocks;
        }

        Write(path, stream => layout.Write(stream, grid, Enumerable.Range(0, layout.Volumes).SelectMany(Encode)));
        return path;
    }

    /// <summary>Writes any other file.</summary>
    public void Write(string path, Action<Stream> write)
    {
        string unfinished = path + ".unfinished";
        storage.CreateFolder(StoragePath.Parent(path)!);
        try
        {
            using (Stream stream = storage.Create(unfinished))
                write(stream);
            storage.Move(unfinished, path);
        }
        finally
        {
            storage.Delete(unfinished);
        }
    }
}
