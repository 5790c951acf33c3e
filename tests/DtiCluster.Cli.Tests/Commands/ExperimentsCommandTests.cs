using System.Globalization;
using DtiCluster.Cli.Tests.Support;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Cli.Tests.Commands;

public sealed class ExperimentsCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    [Fact]
    public void The_experiments_support_the_documented_conclusions_and_give_a_scan_its_own_rows()
    {
        string scan = new PhantomFiles(LocalStorage.Instance).WriteScan(
            folder["my [scan]"],
            new DiffusionPhantom(new Shape(15, 18, 13)),
            withMask: true
        );

        Shell.Expect(0, folder.Root, "experiments", "out", "--scan", scan);

        string[] page = File.ReadAllLines(folder["out/experiments.md"]);
        double Cell(string table, string row, int column) =>
            double.Parse(
                page.SkipWhile(line => line != $"### {table}")
                    .First(line => line.StartsWith($"| {row} |", StringComparison.Ordinal))
                    .Split('|')[column],
                CultureInfo.InvariantCulture
            );
        Assert.Equal(1, Cell("Spectra of six fields", "diagonal", 4));
        Assert.Equal(0, Cell("Edges of the square", "FA edges", 2));
        Assert.Equal(1, Cell("Self-convolution of the square", "rotated by 0°", 2));
        Assert.Equal(0, Cell("Rotating the image by 90°", @"my \[scan\] | not reoriented", 4));
        Assert.InRange(Cell("Rotating the image by 90°", "phantom | not reoriented", 3), 0.1, 1);
        Assert.True(
            Cell("Dropping 60% of the coefficients", "phantom | real", 4)
                < Cell("Dropping 60% of the coefficients", "phantom | complex", 4)
        );
        Assert.True(Cell("Error on a constant field", "0.1", 2) < Cell("Error on a constant field", "0.1", 3));
        Assert.InRange(Cell("Lafon's bandwidth against the local one", "phantom | Lafon", 3), 0.999, 1);
        Assert.InRange(Cell("Landmarks against the exact map", "phantom", 6), 0.999, 1);
        Assert.True(Cell("Angular error", "0.01", 5) < Cell("Angular error", "0.01", 2) / 5);
        Assert.InRange(Cell("Tracts from structure and from diffusion", "diffusion", 4), 0, 5);
        Assert.Equal(0, Cell("Reorientations", "shear | ppd", 3));

        string docs = File.ReadAllText(Path.Combine(Surroundings.Checkout, "docs/experiments.md"));
        Assert.All(Directory.GetFiles(folder["out"], "*.png"), png =>
            Assert.Contains($"(images/experiments/{Path.GetFileName(png)})", docs, StringComparison.Ordinal)
        );
    }

    [Fact]
    public void A_bad_scan_or_paper_is_refused_before_any_experiment()
    {
        Assert.Contains(
            "missing.nii",
            Shell.Expect(2, folder.Root, "experiments", "out", "--scan", "missing.nii"),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "homomorphic",
            Shell.Expect(2, folder.Root, "experiments", "out", "--paper", "homomorfic"),
            StringComparison.Ordinal
        );
        Assert.False(File.Exists(folder["out/experiments.md"]));
    }

    public void Dispose() => folder.Dispose();
}
