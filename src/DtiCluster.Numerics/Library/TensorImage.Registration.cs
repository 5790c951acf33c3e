using System.Numerics.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics;

public sealed partial class TensorImage
{
    private MaskedImage<Volume> World =>
        isStructure
            ? throw new InvalidOperationException(
                "Only diffusion tensors can be registered, and these are structure tensors."
            )
            : new(Grid.World, values, mask);

    /// <summary>
    /// Builds a template by iterative registration: the log-Euclidean mean of the images in their mean shape. An image
    /// that fits far worse than the others is excluded. The template has isotropic voxels of the images' median voxel
    /// volume.
    /// </summary>
    /// <param name="images">Brain images whose grid axes agree in orientation to within about 40°.</param>
    /// <exception cref="InvalidOperationException">An image is empty or holds structure tensors, or none fits the others.</exception>
    public static TensorImage Template(
        IReadOnlyList<TensorImage> images,
        RegistrationType type = RegistrationType.Nonlinear
    )
    {
        Require.Defined(type);
        ArgumentOutOfRangeException.ThrowIfZero(images.Count, nameof(images));
        BrainExtent[] brains =
        [
            .. images.Select(image => BrainExtent.Of(Tiles, image.World.Grid, image.mask) ?? throw Empty()),
        ];
        Grid grid = TemplateRules.GridFor(brains, images.Select(image => image.Grid.World.VoxelVolume));
        MaskedImage<Volume> Mean(IEnumerable<(int Index, Deformation Map)> members) =>
            TemplateMean.Of(
                Tiles,
                grid,
                [
                    .. members.Select(member => new TemplateMember<Volume>(
                        brains[member.Index].Centre,
                        _ => member.Map,
                        _ => images[member.Index].World
                    )),
                ]
            );

        MaskedImage<Volume> template = Mean(
            brains.Select(brain => new Deformation(new(Matrix3.Identity, brain.Centre))).Index()
        );
        for (int round = 1; round <= TemplateRules.MaxRounds; round++)
        {
            Pyramid reference = PyramidOf(grid, template.Values, template.Mask, Features.TensorChannels);
            Match[] matches =
            [
                .. images.Select(image =>
                    TemplateRules.Match(Scope(), reference, image.Levels(Features.TensorChannels), round, type)
                ),
            ];
            bool[] usable = TemplateRules.Usable([.. matches.Select(match => match.Quality)]);
            if (!usable.Contains(true))
                throw new InvalidOperationException("No image fits the mean of the images.");
            MaskedImage<Volume> before = template;
            template = Mean(matches.Select(match => match.Map).Index().Where(member => usable[member.Index]));
            if (TemplateRules.HasConverged(round, type, TemplateMean.Change(Tiles, before, template)))
                break;
        }

        return new(
            new(grid.Shape.Width, grid.Shape.Height, grid.Shape.Depth, new((float)grid.SmallestEdge)),
            template.Values,
            template.Mask
        );
    }

    /// <summary>
    /// Registers this image to another, using the full tensors. Both grids must have the same handedness.
    /// </summary>
    /// <exception cref="InvalidOperationException">An image is empty, or holds structure tensors.</exception>
    public RegistrationResult Register(TensorImage reference, RegistrationType type = RegistrationType.Nonlinear) =>
        Register(
            reference.Grid,
            PyramidOf(reference.World.Grid, reference.values, reference.mask, Features.TensorChannels),
            type
        );

    /// <summary>Registers this image to an FA image, such as a standard template.</summary>
    /// <param name="fa">One volume in any unit, with 0 outside the brain.</param>
    /// <exception cref="InvalidOperationException">An image is empty, or this one holds structure tensors.</exception>
    public RegistrationResult RegisterToFa(
        VoxelGrid grid,
        float[] fa,
        RegistrationType type = RegistrationType.Nonlinear
    )
    {
        Require.Length(fa.Length, grid.Voxels, nameof(fa));
        if (!TensorPrimitives.IsFiniteAll<float>(fa))
            throw new ArgumentException("All values must be finite.", nameof(fa));
        Volume image = Tiles.Map(grid.Shape, 1, (z, slice) => grid.CopySlice(fa, z, slice));
        Volume inside = grid.ToMask(Array.ConvertAll(fa, value => value > 0));
        return Register(grid, PyramidOf(grid.World, image, inside, Features.FaChannels), type);
    }

    /// <summary>Creates a scope that need not be disposed, because the garbage collector frees local volumes.</summary>
    private static FieldScope<Volume> Scope() => new(Tiles);

    private static InvalidOperationException Empty() => new("An image's mask is empty.");

    private static Pyramid PyramidOf(Grid grid, Volume values, Volume mask, int channels) =>
        Pyramid.Of(Scope(), grid, values, mask, channels) ?? throw Empty();

    private Pyramid Levels(int channels) => PyramidOf(World.Grid, values, mask, channels);

    private RegistrationResult Register(VoxelGrid to, Pyramid reference, RegistrationType type)
    {
        Match match = PairRegistration.Run(Scope(), reference, Levels(reference[0].Channels), Require.Defined(type));
        Volume displacements = Tiles.Map(to.Shape, 3, (z, slice) =>
            Deformation.Forward([match.Map], to.World, z, slice)
        );
        MaskedImage<Volume> result = World.Resample(Tiles, to.World, displacements);
        return new(Grid, new(to, result.Values, result.Mask), match);
    }
}
