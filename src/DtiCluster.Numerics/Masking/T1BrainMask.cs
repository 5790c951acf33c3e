using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Masking;

/// <summary>
/// Finds the brain in a T1-weighted image, where dark CSF and bone separate it from the scalp. Their intensity depends
/// on the sequence, so the threshold starts near white matter and is lowered for as long as the largest thick component
/// stays clear of the skin.
/// </summary>
internal static class T1BrainMask
{
    // Lengths are in mm. The search runs on voxels of about CoarseEdge, at which noise leaves no holes.
    private const double CoarseEdge = 2;
    private const double Skin = 9;
    private const double Deep = 25;
    private const double Neck = 4;

    private const double Sulcus = 8;
    private const double Cord = 8;

    // Intensities are fractions of the local white matter's.
    private const float Fat = 1.5f;
    private const float SurelyWhite = 0.8f;
    private static readonly float[] Thresholds = [0.7f, 0.65f, 0.6f, 0.55f, 0.5f, 0.45f, 0.4f, 0.35f, 0.3f];

    /// <summary>
    /// A component with more than this fraction of its voxels in the skin has leaked out of the skull.
    /// </summary>
    private const double MaxFractionInSkin = 0.02;

    /// <summary>
    /// Returns the brain, or null if the image has no scalp: it is already brain-extracted, or shows no head.
    /// </summary>
    public static BitVolume? Find(IVolume image, Grid grid)
    {
        int Edge(int axis) => (int)Math.Clamp(Math.Round(CoarseEdge / grid.Spacing[axis]), 1, grid.Shape[axis]);
        var block = new Shape(Edge(0), Edge(1), Edge(2));
        Grid coarse = Blocks.GridOf(grid, block);
        if (Core(Blocks.Means(image, block, coarse.Shape), coarse) is not { } core)
            return null;
        Vec3 spacing = coarse.Spacing;
        BitVolume inner = core.Dilated(Neck + Sulcus, spacing)
            .Filled()
            .Eroded(Sulcus + Cord, spacing)
            .LargestComponent();
        return Blocks.Enlarged(inner, block, grid.Shape).Dilated(Cord, grid.Spacing);
    }

    /// <summary>The brain without its outer <see cref="Neck"/> mm.</summary>
    private static BitVolume? Core(Volume image, Grid grid)
    {
        Vec3 spacing = grid.Spacing;
        BitVolume head = HeadMask.Find(image, grid);
        BitVolume skin = ~head.Eroded(Skin, spacing);
        BitVolume deep = head.Eroded(Deep, spacing);
        if (Foreground.Sample(image, deep) is not [_, ..] inside)
            return null;

        // White matter is the brightest third of the head's interior.
        float white = inside[inside.Length * 4 / 5];
        BitVolume whiteMatter =
            deep & BitVolume.Above(image, SurelyWhite * white) & ~BitVolume.Above(image, Fat * white);
        var level = new LocalLevel(
            image,
            whiteMatter.Eroded(CoarseEdge, spacing).LargestComponent(),
            grid,
            scale: 1,
            white
        );
        BitVolume lean = ~level.Above(Fat);

        // A thick scalp may be the largest component while the grey matter is still below the threshold.
        return Thresholds
            .Select(threshold => (level.Above(threshold) & lean).Eroded(Neck, spacing).LargestComponent())
            .Where(body => (body & deep).Count > 0)
            .TakeWhile(body => (body & skin).Count <= MaxFractionInSkin * body.Count)
            .LastOrDefault();
    }
}
