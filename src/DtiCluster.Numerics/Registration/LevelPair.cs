using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>The reference and the scan at one resolution, on the reference's isotropic grid.</summary>
internal sealed class LevelPair<TField> : IDisposable
    where TField : class, IVolume
{
    private readonly FieldScope<TField> scope;
    private readonly Level scan;
    private readonly TField reference;
    private TField referenceWithHalo;
    private readonly TField warped;

    public LevelPair(ITiles<TField> tiles, Level reference, Level scan)
    {
        scope = new(tiles);
        this.scan = scan;
        Grid = reference.Grid;
        var still = new Warping(reference, Grid, Affine.Identity);
        this.reference = scope.Map(Grid.Shape, Features.Warped(reference.Channels), (z, slice) =>
            still.Apply(null, z, slice)
        );
        referenceWithHalo = scope.ExchangeHalos(this.reference, 1);
        warped = scope.Zeros(Grid.Shape, Features.Warped(reference.Channels));
    }

    public ITiles<TField> Tiles => scope.Tiles;

    public Grid Grid { get; }

    /// <summary>The reference's features on the grid.</summary>
    public TField Reference => reference;

    /// <summary>The scan's features after the last warp.</summary>
    public TField Warped => warped;

    public Agreement Agreement => Agreement.Of(Tiles, reference, warped);

    /// <summary>Resamples the scan onto the reference's grid. <inheritdoc cref="Warping.Apply"/></summary>
    public void Warp(Affine affine, IVolume? displacements)
    {
        var warping = new Warping(scan, Grid, affine);
        Tiles.ForEach(Grid.Shape.Depth, z => warping.Apply(displacements, z, warped[z]));
    }

    /// <summary>Matches the reference's contrast to the last warped scan. <inheritdoc cref="Contrast.Match"/></summary>
    public void MatchContrast()
    {
        Contrast.Match(Tiles, Grid, reference, warped);
        referenceWithHalo = scope.ExchangeHalos(reference, 1);
    }

    /// <summary>Calls the kernel with each slice's <see cref="NormalEquations"/> for the last warp.</summary>
    public void Linearise(Action<int, Slice> kernel)
    {
        using var halos = new FieldScope<TField>(Tiles);
        TField near = halos.ExchangeHalos(warped, 1);
        Tiles.ForEach(Grid.Shape.Depth, z =>
        {
            using var equations = new BorrowedSlice(Grid.Shape.Width, Grid.Shape.Height, NormalEquations.Channels);
            NormalEquations.Compute(referenceWithHalo, near, z, equations.Slice);
            kernel(z, equations.Slice);
        });
    }

    public void Dispose() => scope.Dispose();
}
