using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Formats.Tensors;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// Distinguishes a series of b = 0 images, such as one with reversed phase encoding, from a diffusion scan.
/// </summary>
internal sealed class UnweightedImages(IStorage storage, double b0Threshold)
{
    private readonly Dictionary<string, bool> tables = [];

    /// <summary>
    /// Whether the image has only b = 0 volumes. Unclear cases give false, so that they run or fail with their own
    /// error.
    /// </summary>
    public bool Include(Scan scan)
    {
        try
        {
            if (scan is not { Problem: null, Grad: null })
                return false;

            // Converters write no table for a single b = 0 image, which may then inherit its dataset's table.
            bool ownTable =
                scan.Bval?.StartsWith(ImageNames.WithoutExtension(scan.Image), StringComparison.Ordinal) == true;
            return (scan.Bval is { } bval && IsUnweighted(bval))
                || (
                    !ownTable
                    && new BidsName(scan.Image).Suffix == "dwi"
                    && Image.Open(storage, scan.Image).Volumes == 1
                );
        }
        catch (Exception fault) when (fault is InputException or IOException)
        {
            return false;
        }
    }

    /// <summary>The gradient table of an unweighted series, which needs no bvec file. It is null for other images.</summary>
    public ScanGradients? GradientsOf(Scan scan, Image image)
    {
        if (!Include(scan))
            return null;

        string[] files = scan.Bval is { } bval && IsUnweighted(bval) ? [bval] : [];
        double[] values = [.. files.SelectMany(file => NumberTable.Read(storage, file)).SelectMany(row => row)];
        IEnumerable<Measurement> rows = Enumerable
            .Range(0, image.Volumes)
            .Select(volume => new Measurement(volume, values.ElementAtOrDefault(volume), default));
        return new(new([.. rows]), "a series of b = 0 images", TensorFrame.Bvec, files);
    }

    /// <summary>
    /// Whether all b-values are unweighted. A mix such as 0, 1 and 2 is in ms/µm², and is refused later for that.
    /// </summary>
    private bool IsUnweighted(string bval)
    {
        if (tables.TryGetValue(bval, out bool known))
            return known;
        double[] values = [.. NumberTable.Read(storage, bval).SelectMany(row => row)];
        return tables[bval] =
            values.All(b => b <= b0Threshold)
            && (values.Max() >= GradientTable.SmallestB || values.Min() == values.Max());
    }
}
