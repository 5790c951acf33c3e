using System.Globalization;
using System.IO.Compression;
using System.Runtime.InteropServices;
using DtiCluster.Benchmarks.Harness;
using DtiCluster.Formats.Compression;

namespace DtiCluster.Benchmarks.Rows;

internal sealed class CohortAgainstMrtrix : Benchmark
{
    public override string Name => "cohort-mrtrix";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        (string ours, string theirs) = (lab.NewFolder(), lab.NewFolder());
        double ourTime = lab.Seconds(lab.Program, Lab.Job(lab.Cohort(WholeJobs.Copies), ours, WholeJobs.Steps("iwls")));
        double theirTime = WholeJobs.InPairs(lab, copy => WholeJobs.Mrtrix(lab, Path.Combine(theirs, $"{copy}"), threads: 0));
        WholeJobs.Compare(lab, ours, Path.Combine(theirs, "0fa.nii.gz"), Path.Combine(theirs, "0adc.nii.gz"));
        yield return Figure.Race("16 scans: `fit method=iwls`, `save`, five maps", ourTime, "MRtrix3, two at a time", theirTime, 5);

        string[] files = Directory.GetFiles(Path.Combine(ours, "sub-001", "dwi"), "*.nii.gz");
        float[][] planes = [.. files.Where(file => file.Contains("dwimap", StringComparison.Ordinal)).Select(Agreement.Read).SelectMany(image => Agreement.Flat(image).Chunk(image.Shape.SliceVoxels))];
        double limit = WholeJobs.InPairs(lab, _ =>
        {
            using var input = new GZipStream(File.OpenRead(lab.Scan), CompressionMode.Decompress);
            input.CopyTo(Stream.Null, 1 << 20);
            Array.ForEach(planes, plane => DeflatedBlock.OfFloats(plane));
        });
        yield return Figure.Race("The same", ourTime, "The limit: inflating and deflating alone", limit);

        double DeflateAll(Action<float[]> deflate) => lab.KernelSeconds(() => Array.ForEach(planes, deflate));
        double library = DeflateAll(plane =>
        {
            using var zlib = new DeflateStream(Stream.Null, new ZLibCompressionOptions { CompressionStrategy = ZLibCompressionStrategy.RunLengthEncoding });
            zlib.Write(MemoryMarshal.AsBytes(plane.AsSpan()));
        });
        yield return Figure.Race("Deflating one scan's results", DeflateAll(plane => DeflatedBlock.OfFloats(plane)), "zlib-ng, run-length strategy", library);
        yield return new("The worst file's size over that at `gzip -6`", $"{files.Max(file => new FileInfo(file).Length / AtLevel6(file)):0.000}", Goal: "1.1");
    }

    private static double AtLevel6(string file) =>
        double.Parse(Programs.Run("sh", "-c", "gzip -dc \"$0\" | gzip -6 | wc -c", file), CultureInfo.InvariantCulture);
}
