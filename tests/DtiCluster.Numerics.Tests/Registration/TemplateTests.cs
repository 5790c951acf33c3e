using System.Numerics.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Registration;

public sealed class TemplateTests
{
    private static readonly LocalTiles Tiles = LocalTiles.Instance;
    private static readonly MaskedImage<Volume> Anatomy = PairRegistrationTests.Brain(null);

    [Fact]
    public void The_mean_has_the_mean_shape_regardless_of_the_previous_template()
    {
        // Both maps say that the previous template was too wide and off centre.
        var map = new Deformation(new(Matrix3.Diagonal(0.8, 1, 1), new(0, 9, 0)));
        var member = new TemplateMember<Volume>(default, _ => map, _ => Anatomy);

        MaskedImage<Volume> mean = TemplateMean.Of(Tiles, Anatomy.Grid, [member, member]);

        Assert.InRange(TemplateMean.Change(Tiles, Anatomy, mean), 0, 0.005);
        Assert.Equal(Count(Anatomy.Mask), Count(mean.Mask));
    }

    [Fact]
    public void A_voxel_is_brain_if_it_is_in_most_of_the_scans_that_cover_it()
    {
        // Two slabs with empty masks outvote the whole brain only in the lowest slices, which they cover.
        const int slab = 12;
        var grid = new Grid(Anatomy.Grid.Shape with { Depth = slab }, Anatomy.Grid.ToWorld);
        var empty = new MaskedImage<Volume>(grid, new(grid.Shape, 6), new(grid.Shape, 1));
        TemplateMember<Volume>[] members =
        [
            .. new[] { empty, Anatomy, empty }.Select(scan => new TemplateMember<Volume>(
                default,
                _ => new(Affine.Identity),
                _ => scan
            )),
        ];

        Volume mask = TemplateMean.Of(Tiles, Anatomy.Grid, members).Mask;

        Assert.All(PlainField.Points(mask.Shape), voxel =>
            Assert.Equal(voxel.Z < slab ? 0 : Anatomy.Mask.At(voxel), mask.At(voxel))
        );
    }

    [Fact]
    public void The_change_is_a_log_euclidean_distance()
    {
        Volume doubled = Tiles.Map(Anatomy.Grid.Shape, 6, (z, slice) =>
            Planes.AddScaled(Anatomy.Values[z].All, 2, slice.All)
        );

        Assert.Equal(
            Math.Sqrt(3) * Math.Log(2),
            TemplateMean.Change(Tiles, Anatomy, Anatomy with { Values = doubled }),
            1e-5
        );
    }

    [Fact]
    public void The_library_builds_a_template_that_each_brain_fits_better_than_it_fits_another()
    {
        TensorImage[] brains =
        [
            .. Enumerable.Range(1, 3).Select(seed => InLibrary(PairRegistrationTests.Brain(new Individual(seed)))),
        ];

        TensorImage template = TensorImage.Template(brains, RegistrationType.Affine);

        RegistrationResult toTemplate = brains[0].Register(template, RegistrationType.Affine);
        Assert.InRange(toTemplate.Similarity, brains[0].Register(brains[1], RegistrationType.Affine).Similarity, 1);
        Assert.True(toTemplate.IsPlausible);
        Assert.Equal(template.Grid, toTemplate.Image.Grid);
    }

    [Fact]
    public void The_library_registers_to_FA_in_any_unit_and_gives_both_warps()
    {
        TensorImage brain = InLibrary(Anatomy);
        VoxelGrid grid = brain.Grid;
        float[] fa = brain.Map(Measure.Fa);
        float[] shifted = [.. new float[grid.Width], .. fa[..^grid.Width].Select(value => 10_000 * value)];

        RegistrationResult result = brain.RegisterToFa(grid, shifted, RegistrationType.Rigid);

        int middleOfY = grid.Voxels + grid.IndexOf(17, 21, 15);
        Assert.Equal(-grid.VoxelSize.Y, result.Warp()[middleOfY], 0.1);
        Assert.Equal(grid.VoxelSize.Y, result.InverseWarp()[middleOfY], 0.1);
        Assert.InRange(TensorPrimitives.CosineSimilarity(result.Image.Map(Measure.Fa), shifted), 0.999, 1.001);
    }

    [Fact]
    public void The_library_refuses_what_cannot_be_registered()
    {
        TensorImage brain = InLibrary(Anatomy);
        VoxelGrid grid = brain.Grid;

        Assert.Throws<ArgumentException>(() => brain.RegisterToFa(grid, new float[3]));
        Assert.Throws<ArgumentException>(() => brain.RegisterToFa(grid, [float.NaN, .. new float[grid.Voxels - 1]]));
        Assert.Throws<InvalidOperationException>(() => brain.RegisterToFa(grid, new float[grid.Voxels]));
        Assert.Throws<InvalidOperationException>(() =>
            brain.Register(TensorImage.FromTexture(grid, brain.Map(Measure.Fa)))
        );
        Assert.Throws<ArgumentOutOfRangeException>(() => TensorImage.Template([]));
    }

    private static double Count(Volume mask) => PlainField.Points(mask.Shape).Sum(voxel => mask.At(voxel));

    /// <summary>
    /// Converts a phantom to a library image. Its first axis runs to the left, so xy and xz change sign in the grid's
    /// axes.
    /// </summary>
    private static TensorImage InLibrary(MaskedImage<Volume> brain)
    {
        Shape shape = brain.Grid.Shape;
        Vec3 edges = brain.Grid.Spacing;
        var grid = new VoxelGrid(
            shape.Width,
            shape.Height,
            shape.Depth,
            new((float)edges.X, (float)edges.Y, (float)edges.Z)
        );
        float[] rotation = TensorFrames.Congruence(brain.Grid.VoxelFrame);
        return TensorImage.FromArray(
            grid,
            grid.ToArray(6, (z, slice) => Planes.Mix(brain.Values[z], brain.Mask[z], rotation, slice))
        );
    }
}
