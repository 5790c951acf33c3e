using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// Estimates the displacements u of the map p → A (p + u(p)) by compositive demons. The voxels'
/// <see cref="NormalEquations"/> are averaged over a neighbourhood before they are solved, so that strong edges
/// determine the displacement of homogeneous tissue nearby.
/// </summary>
internal static class Demons
{
    /// <summary>The smallest Jacobian determinant allowed at the end of a level.</summary>
    public const float MinJacobian = 0.1f;

    // The full widths at half maximum, in voxels, of the averaging neighbourhood and of the smoothing of u after each
    // step.
    private const double Neighbourhood = 5;
    private const double Smoothing = 2.2;

    /// <summary>The number of iterations for which the averaged Hessian is reused, since it changes slowly.</summary>
    private const int HessianInterval = 5;

    /// <summary>Updates the displacements in place. They lie on the pair's grid.</summary>
    public static void Refine<TField>(LevelPair<TField> pair, Affine affine, TField displacements, int iterations)
        where TField : class, IVolume
    {
        ITiles<TField> tiles = pair.Tiles;
        Shape shape = pair.Grid.Shape;
        double spacing = pair.Grid.SmallestEdge;
        SeparableFilter average = SeparableFilter.Gaussian(Neighbourhood * spacing, pair.Grid);

        using var scope = new FieldScope<TField>(tiles);
        TField forces = scope.Zeros(shape, 3);
        TField hessians = scope.Zeros(shape, 6);
        TField meanHessians = scope.Zeros(shape, 6);
        TField moved = scope.Zeros(shape, 3);
        for (int i = 0; i < iterations; i++)
        {
            using var halos = new FieldScope<TField>(tiles);
            bool updatesHessian = i % HessianInterval == 0;
            TField old = halos.ExchangeHalos(displacements, 1);
            pair.Warp(affine, old);
            if (i == 0)
                pair.MatchContrast();
            pair.Linearise(
                (z, equations) =>
                {
                    equations.Part(NormalEquations.Force, 3).All.CopyTo(forces[z].All);
                    if (updatesHessian)
                        DemonsStep.Damp(equations, hessians[z]);
                }
            );
            TField nearForces = halos.ExchangeHalos(forces, average.Reach);
            TField? nearHessians = updatesHessian ? halos.ExchangeHalos(hessians, average.Reach) : null;
            tiles.ForEach(shape.Depth, z =>
            {
                using var meanForce = new BorrowedSlice(shape.Width, shape.Height, 3);
                average.Apply(nearForces, z, meanForce.Slice);
                if (nearHessians is not null)
                    average.Apply(nearHessians, z, meanHessians[z]);
                DemonsStep.Take(old, meanHessians[z], meanForce.Slice, spacing, z, moved[z]);
            });
            Smooth(tiles, pair.Grid, moved, displacements);
        }

        Unfold(tiles, pair.Grid, displacements);
    }

    /// <summary>
    /// Smooths the displacements until no Jacobian determinant is below <see cref="MinJacobian"/>. This terminates
    /// because repeated smoothing tends to a constant displacement, whose determinant is 1.
    /// </summary>
    public static void Unfold<TField>(ITiles<TField> tiles, Grid grid, TField displacements)
        where TField : class, IVolume
    {
        while (JacobianRange.Of(tiles, grid, displacements, mask: null).Min < MinJacobian)
        {
            using var scope = new FieldScope<TField>(tiles);
            Smooth(
                tiles,
                grid,
                scope.Map(grid.Shape, 3, (z, slice) => displacements[z].All.CopyTo(slice.All)),
                displacements
            );
        }
    }

    private static void Smooth<TField>(ITiles<TField> tiles, Grid grid, TField source, TField result)
        where TField : class, IVolume
    {
        using var scope = new FieldScope<TField>(tiles);
        SeparableFilter filter = SeparableFilter.Gaussian(Smoothing * grid.SmallestEdge, grid);
        TField near = scope.ExchangeHalos(source, filter.Reach);
        var everywhere = new Everywhere(grid.Shape);
        tiles.ForEach(grid.Shape.Depth, z => filter.ApplyWithin(near, everywhere, z, result[z]));
    }
}
