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
        string ours = lab.NewFolder();
        string theirs = lab.NewFolder();
        string[] steps = WholeJobs.Steps("iwls");
        string[] files = Directory.GetFiles(lab.Run(lab.Scan, steps), "*.nii.gz");
        float[][] planes =
        [
            .. files
                .Where(file => file.Contains("dwimap", StringComparison.Ordinal))
                .Select(Agreement.Read)
                .SelectMany(image => Agreement.Flat(image).Chunk(image.Shape.SliceVoxels)),
        ];
        void Deflate() => Array.ForEach(planes, plane => DeflatedBlock.OfFloats(plane));
        void GzipAlone(int copy)
        {
            using var input = new GZipStream(File.OpenRead(lab.Scan), CompressionMode.Decompress);
            input.CopyTo(Stream.Null, 1 << 19);
            Deflate();
        }

        double[] times = lab.Alternating(
            lab.Command(Lab.Job(lab.Cohort(WholeJobs.Copies), ours, steps)),
            WholeJobs.InPairs(copy => WholeJobs.Mrtrix(lab, Path.Combine(theirs, $"{copy}"), threads: 0)),
            WholeJobs.InPairs(GzipAlone)
        );
        WholeJobs.Compare(lab, ours, Path.Combine(theirs, "0fa.nii.gz"), Path.Combine(theirs, "0adc.nii.gz"));
        yield return Figure.Race(
            "16 links to one scan: `fit method=iwls`, `save`, five maps",
            times[0],
            "MRtrix3, two at a time",
            times[1],
            8
        );
        yield return Figure.Race("The same", times[0], "The limit: inflating and deflating alone", times[2], 0.5);

        yield return lab.Race("Deflating one scan's results", Deflate, "zlib-ng, run-length strategy", () =>
            Array.ForEach(planes, DeflateByZlib)
        );
        double worst = files.Max(file => new FileInfo(file).Length / AtLevel6(file));
        yield return new("The worst file's size relative to `gzip -6`", $"{worst:0.000}", Goal: "1.1");
    }

    private static void DeflateByZlib(float[] plane)
    {
        var runsOnly = new ZLibCompressionOptions { CompressionStrategy = ZLibCompressionStrategy.RunLengthEncoding };
        using var zlib = new DeflateStream(Stream.Null, runsOnly);
        zlib.Write(MemoryMarshal.AsBytes(plane.AsSpan()));
    }

    private static double AtLevel6(string file) =>
        double.Parse(Programs.Run("sh", "-c", "gzip -dc \"$0\" | gzip -6 | wc -c", file), CultureInfo.InvariantCulture);
}
