using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Registration;

/// <summary>Registers phantoms with 4.6 mm voxels, whose true maps are known.</summary>
public sealed class PairRegistrationTests
{
    private static readonly LocalTiles Tiles = LocalTiles.Instance;
    private static readonly Individual Person = new(seed: 1);
    private static readonly MaskedImage<Volume> Anatomy = Brain(null);
    private static readonly MaskedImage<Volume> Subject = Brain(Person);

    internal static MaskedImage<Volume> Brain(Individual? individual)
    {
        var phantom = new DiffusionPhantom(new Shape(34, 42, 30)) { Individual = individual };
        Volume truth = phantom.Truth();
        Volume tensors = Tiles.Map(truth.Shape, 6, (z, slice) => truth[z].Part(0, 6).All.CopyTo(slice.All));
        return new(phantom.Grid, tensors, Tiles.Map(truth.Shape, 1, (z, mask) => Masks.OfValues(tensors[z], mask)));
    }

    [Theory]
    [InlineData(Features.TensorChannels, 1.2)]
    [InlineData(Features.FaChannels, 1.5)]
    public void A_known_warp_is_found_and_does_not_fold(int channels, double maxError)
    {
        Match warp = Register(Subject, Anatomy, RegistrationType.Nonlinear, channels);
        Match affine = Register(Subject, Anatomy, RegistrationType.Affine, channels);

        Assert.InRange(
            Error(warp, Subject, Person.ToAnatomy),
            0,
            Math.Min(maxError, 0.6 * Error(affine, Subject, Person.ToAnatomy))
        );
        Assert.InRange(JacobianRange.Of(Tiles, Subject.Grid, Forward(warp, Subject.Grid), null).Min, 0.5, 1.5);
        Assert.Equal(FitStatus.Ok, warp.Quality.Status);
    }

    [Theory]
    [InlineData(1, 40, 0, 0)]
    [InlineData(1, 0, -40, 0)]
    [InlineData(1, 25, 25, -25)]
    [InlineData(0.07, 0, 0, 40)]
    public void A_displaced_tilted_head_of_any_size_is_registered(double size, double x, double y, double z)
    {
        var rotation = new Vec3(x, y, z);
        var motion = new Affine(
            size * Matrix3.Rotation(rotation, double.DegreesToRadians(rotation.Length)),
            new(40, -70, 55)
        );

        Match match = Register(
            Anatomy,
            Moved(Anatomy, motion),
            size == 1 ? RegistrationType.Rigid : RegistrationType.Affine
        );

        Assert.InRange(Error(match, Anatomy, point => motion * point) / size, 0, 0.3);
        Assert.Equal(FitStatus.Ok, match.Quality.Status);
    }

    [Fact]
    public void A_slab_is_registered_to_its_true_position()
    {
        const int first = 16;
        Shape shape = Anatomy.Grid.Shape with { Depth = 8 };
        Volume Cut(Volume volume) =>
            Tiles.Map(shape, volume.Channels, (z, slice) => volume[first + z].All.CopyTo(slice.All));
        var grid = new Grid(shape, Anatomy.Grid.ToWorld * new Affine(Matrix3.Identity, new(0, 0, first)));
        var slab = new MaskedImage<Volume>(grid, Cut(Anatomy.Values), Cut(Anatomy.Mask));

        Assert.InRange(Error(Register(Anatomy, slab, RegistrationType.Nonlinear), slab, point => point), 0, 1);
    }

    [Fact]
    public void A_head_upside_down_is_registered_and_flagged()
    {
        var motion = new Affine(Matrix3.Diagonal(-1, 1, -1), default);

        Match match = Register(Anatomy, Moved(Anatomy, motion), RegistrationType.Rigid);

        Assert.InRange(Error(match, Anatomy, point => motion * point), 0, 0.3);
        Assert.Equal(FitStatus.Turned, match.Quality.Status);
    }

    [Fact]
    public void A_mirrored_head_is_flagged_and_never_mirrored_back()
    {
        Match match = Register(
            Subject,
            Moved(Subject, new(Matrix3.Diagonal(-1, 1, 1), default)),
            RegistrationType.Affine
        );

        Assert.Equal(FitStatus.Mirrored, match.Quality.Status);
        Assert.InRange(match.Map.Affine.Linear.Determinant, 0.8, 1.2);
    }

    [Theory]
    [InlineData(Features.TensorChannels)]
    [InlineData(Features.FaChannels)]
    public void Noise_in_the_shape_of_a_brain_is_flagged(int channels)
    {
        Volume noise = PlainField.Noise(Anatomy.Grid.Shape, 6, 1);
        Tiles.ForEach(noise.Shape.Depth, z =>
            LogDomain.FromLog(noise[z], Anatomy.Mask[z], LogDomain.DiffusionUnit, noise[z])
        );

        Match match = Register(Anatomy, Anatomy with { Values = noise }, RegistrationType.Nonlinear, channels);

        Assert.Equal(FitStatus.Dissimilar, match.Quality.Status);
    }

    [Fact]
    public void One_voxel_gives_a_finite_map_and_no_voxel_no_pyramid()
    {
        var mask = new Volume(Anatomy.Grid.Shape, 1);
        Assert.Null(
            Pyramid.Of(new FieldScope<Volume>(Tiles), Anatomy.Grid, Anatomy.Values, mask, Features.TensorChannels)
        );
        mask[17, 21, 20] = 1;

        Match match = Register(Anatomy, Anatomy with { Mask = mask }, RegistrationType.Nonlinear);

        Assert.True(double.IsFinite(Error(match, Anatomy, point => point)));
        Assert.Equal(FitStatus.Dissimilar, match.Quality.Status);
    }

    private static Match Register(
        MaskedImage<Volume> reference,
        MaskedImage<Volume> scan,
        RegistrationType type,
        int channels = Features.TensorChannels
    )
    {
        var scope = new FieldScope<Volume>(Tiles);
        Pyramid Of(MaskedImage<Volume> brain) => Pyramid.Of(scope, brain.Grid, brain.Values, brain.Mask, channels)!;
        return PairRegistration.Run(scope, Of(reference), Of(scan), type);
    }

    private static MaskedImage<Volume> Moved(MaskedImage<Volume> brain, Affine motion)
    {
        float[] rotation = TensorFrames.Congruence(motion.Linear.PolarFactor);
        Volume tensors = Tiles.Map(brain.Grid.Shape, 6, (z, slice) =>
            Planes.Mix(brain.Values[z], brain.Mask[z], rotation, slice)
        );
        return new(brain.Grid with { ToWorld = motion * brain.Grid.ToWorld }, tensors, brain.Mask);
    }

    private static Volume Forward(Match match, Grid grid) =>
        Tiles.Map(grid.Shape, 3, (z, slice) => Deformation.Forward([match.Map], grid, z, slice));

    /// <summary>The mean registration error over a brain, in mm.</summary>
    private static double Error(Match match, MaskedImage<Volume> within, Func<Vec3, Vec3> truth)
    {
        Volume found = Forward(match, within.Grid);
        return (
            from voxel in PlainField.Points(found.Shape)
            where within.Mask.At(voxel) > 0
            let point = within.Grid.ToWorld * voxel
            select (point + PlainRegistration.Vector(PlainRegistration.Channels(found, voxel)) - truth(point)).Length
        ).Average();
    }
}
