using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// Registers a scan to a reference: an initial search, then a rigid or affine fit, then a warp from coarse to fine.
/// </summary>
internal static class PairRegistration
{
    private const int LinearIterations = 20;
    private const double LinearTolerance = 0.02;

    private static readonly int[] DemonsIterations = [10, 15, 10];

    /// <summary>Runs the registration. The resulting deformation is freed with the scope.</summary>
    /// <param name="progress">Called with the fraction completed.</param>
    public static Match Run<TField>(
        FieldScope<TField> scope,
        Pyramid reference,
        Pyramid scan,
        RegistrationType type,
        Action<double>? progress = null
    )
        where TField : class, IVolume
    {
        ITiles<TField> tiles = scope.Tiles;
        int finest = reference.Levels.Count - 1;
        (Affine affine, HeadOrientation orientation) = InitialAlignment.Run(
            tiles,
            reference,
            scan,
            type == RegistrationType.Rigid
        );
        var map = new Deformation(affine);
        for (int level = type == RegistrationType.Nonlinear ? 0 : finest; level <= finest; level++)
        {
            progress?.Invoke((level + 1.0) / (finest + 3));
            using var pair = new LevelPair<TField>(tiles, reference[level], scan[level]);
            map =
                type == RegistrationType.Nonlinear
                    ? Deform(scope, pair, map, DemonsIterations[level])
                    : Align(pair, affine, type == RegistrationType.Rigid);
        }

        // Use a new pair, because the previous pair's reference was modified by contrast matching.
        using var last = new LevelPair<TField>(tiles, reference[finest], scan[finest]);
        using var own = new FieldScope<TField>(tiles);
        last.Warp(map.Affine, own.ExchangeHalos(DisplacementsOn(own, last.Grid, map), 1));
        return new(map, new(orientation, last.Agreement, reference[0].Channels == Features.TensorChannels));
    }

    private static Deformation Align<TField>(LevelPair<TField> pair, Affine start, bool rigid)
        where TField : class, IVolume
    {
        pair.Warp(start, null);
        pair.MatchContrast();
        return new(LinearFit.Refine(pair, start, rigid, LinearIterations, LinearTolerance));
    }

    private static Deformation Deform<TField>(
        FieldScope<TField> scope,
        LevelPair<TField> pair,
        Deformation start,
        int iterations
    )
        where TField : class, IVolume
    {
        using var own = new FieldScope<TField>(scope.Tiles);
        TField displacements = DisplacementsOn(own, pair.Grid, start);
        Demons.Refine(pair, start.Affine, displacements, iterations);
        return new(start.Affine, pair.Grid, Interleaved.Of(scope, displacements));
    }

    /// <summary>A map's displacements on another grid, which last as long as the scope.</summary>
    public static TField DisplacementsOn<TField>(FieldScope<TField> scope, Grid grid, Deformation map)
        where TField : class, IVolume
    {
        Affine toVoxels = map.Grid.ToWorld.Inverse * grid.ToWorld;
        return scope.Map(grid.Shape, 3, (z, slice) => map.Displacements.Resample(toVoxels, fades: false, z, slice));
    }
}
