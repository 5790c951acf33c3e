using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;
using static DtiCluster.Numerics.Tests.Reference.PlainRegistration;

namespace DtiCluster.Numerics.Tests.Registration;

/// <summary>
/// Compares each kernel with its reference implementation, on a grid whose rows are not a multiple of any vector width.
/// </summary>
public sealed class RegistrationKernelTests
{
    private static readonly LocalTiles Tiles = LocalTiles.Instance;
    private static readonly Grid IsotropicGrid = new(new(13, 11, 7), new(2 * Matrix3.Identity, new(-12, -10, -6)));
    private static readonly Vec3[] Voxels = PlainField.Points(IsotropicGrid.Shape);
    private static readonly Affine Skew = new(
        Matrix3.Rotation(new(1, 2, 3), 0.6) * Matrix3.Diagonal(1.1, 0.9, 1),
        new(1, -2, 0.5)
    );

    private static readonly Volume Bend = Painter.Paint(IsotropicGrid, 3, (p, u) =>
    {
        u[0] = (float)(2 * Math.Sin(p.Y / 6) + Math.Sin(p.X / 3));
        u[1] = (float)Math.Cos((p.X + p.Z) / 5);
        u[2] = (float)(0.02 * p.X * p.Y);
    });

    [Theory]
    [InlineData(3, 7)]
    [InlineData(8, 7)]
    [InlineData(8, 1)]
    public void Interpolation_repeats_the_edge(int channels, int depth)
    {
        Volume noise = PlainField.Noise(new(9, 10, depth), channels, 1);
        Interleaved packed = Pack(noise);

        Volume result = Tiles.Map(IsotropicGrid.Shape, channels, (z, slice) =>
            packed.Resample(Skew, fades: false, z, slice)
        );

        AssertClose(result, voxel => Sample(noise, Skew * voxel), 1e-5);
    }

    [Fact]
    public void Features_have_the_length_of_FA_and_do_not_depend_on_the_unit()
    {
        (Volume tensors, Volume mask) = PlainResampling.Field(IsotropicGrid, p =>
            p.X > 9
                ? null
                : Skew.Linear * Matrix3.Diagonal(1.6 + 0.1 * p.Z, 0.7, 0.5 + 0.04 * p.Y) * Skew.Linear.Transposed
        );
        Matrix3 Tensor(Vec3 v) => PlainResampling.TensorAt(tensors, (int)v.X, (int)v.Y, (int)v.Z);
        double Of(Measure measure, Vec3 v) => PlainTensor.MapOf(measure, Tensor(v), false);
        Vec3[] inside = [.. Voxels.Where(voxel => mask.At(voxel) > 0)];
        double gain = Features.AnisotropyLevel / Math.Sqrt(inside.Average(v => Math.Pow(Of(Measure.Fa, v), 2)));
        double tissue = inside.Sum(v => Of(Measure.Fa, v) * Of(Measure.Md, v)) / inside.Sum(v => Of(Measure.Fa, v));
        double[] Expected(Vec3 v) =>
            mask.At(v) == 0
                ? [1, 0, 0, 0, 0, 0, 0, 0]
                :
                [
                    1,
                    Features.BrainLevel,
                    .. Traceless(Tensor(v)).Select(t => gain * Of(Measure.Fa, v) * t / Length(Traceless(Tensor(v)))),
                    Features.CsfLevel * Math.Clamp(Math.Log(Of(Measure.Md, v) / tissue), 0, 1),
                ];

        AssertClose(Features.Of(Tiles, tensors, mask, Features.TensorChannels), Expected, 1e-5);
        AssertClose(
            Features.Of(Tiles, tensors, mask, Features.FaChannels),
            v => [.. Expected(v)[..2], Length(Expected(v)[2..7])],
            1e-5
        );
    }

    [Theory]
    [InlineData(Features.FaChannels, true)]
    [InlineData(Features.TensorChannels, false)]
    [InlineData(Features.TensorChannels, true)]
    public void Warping_reorients_the_tensors(int channels, bool bent)
    {
        Volume features = Image(channels, 2);
        var warping = new Warping(new(IsotropicGrid, Pack(features), channels), IsotropicGrid, Skew);
        Volume u = bent ? Bend : new(IsotropicGrid.Shape, 3);

        Volume result = Tiles.Map(IsotropicGrid.Shape, Features.Warped(channels), (z, slice) =>
            warping.Apply(bent ? u : null, z, slice)
        );

        AssertClose(
            result,
            v =>
                Warp(
                    features,
                    IsotropicGrid.ToWorld.Inverse * Skew * (IsotropicGrid.ToWorld * v + Vector(Channels(u, v))),
                    Skew.Linear * Jacobian(u, IsotropicGrid, v)
                ),
            2e-4
        );
    }

    [Fact]
    public void The_normal_equations_sum_over_the_channels()
    {
        Volume reference = Image(9, 3);
        Volume warped = Image(9, 4);

        Volume result = Tiles.Map(IsotropicGrid.Shape, NormalEquations.Channels, (z, slice) =>
            NormalEquations.Compute(reference, warped, z, slice)
        );

        AssertClose(
            result,
            voxel =>
            {
                (Vec3 f, Matrix3 h, double residual) = Equations(reference, warped, voxel);
                return [f.X, f.Y, f.Z, h.X.X, h.X.Y, h.X.Z, h.Y.Y, h.Y.Z, h.Z.Z, residual];
            },
            1e-6
        );
    }

    [Fact]
    public void A_demons_step_is_composed_and_shortened_where_the_warp_compresses()
    {
        Volume reference = Image(9, 3);
        Volume warped = Image(9, 4);
        Volume squeezing = Tiles.Map(IsotropicGrid.Shape, 3, (z, slice) =>
            Planes.AddScaled(Bend[z].All, 2.5f, slice.All)
        );

        Volume result = Tiles.Map(IsotropicGrid.Shape, 3, (z, slice) =>
        {
            var equations = new Slice(slice.Width, slice.Height, NormalEquations.Channels);
            var hessian = new Slice(slice.Width, slice.Height, 6);
            NormalEquations.Compute(reference, warped, z, equations);
            DemonsStep.Damp(equations, hessian);
            DemonsStep.Take(squeezing, hessian, equations, IsotropicGrid.SmallestEdge, z, slice);
        });

        Assert.Contains(Voxels, voxel =>
            Jacobian(squeezing, IsotropicGrid, voxel).Determinant < DemonsStep.StiffJacobian
        );
        AssertClose(result, voxel => Numbers(Step(reference, warped, squeezing, IsotropicGrid, voxel)), 1e-4);
    }

    [Fact]
    public void The_reference_takes_the_local_contrast_of_the_scan()
    {
        Volume before = Image(Features.FaChannels, 5);
        Volume reference = Image(Features.FaChannels, 5);
        Volume warped = Image(Features.FaChannels, 6);
        Tiles.ForEach(IsotropicGrid.Shape.Depth, z =>
            Planes.AddScaled(warped[z][Features.Anisotropy], z, warped[z][Features.Anisotropy])
        );
        double sigma = Contrast.Window / Math.Sqrt(8 * Math.Log(2));
        double Tap(double offset) => Math.Exp(-0.5 * Math.Pow(offset / sigma, 2));
        double total = Enumerable
            .Range(0, 3)
            .Aggregate(1.0, (product, axis) =>
                product
                * Enumerable.Range(1 - IsotropicGrid.Shape[axis], 2 * IsotropicGrid.Shape[axis] - 1).Sum(i => Tap(i))
            );
        double MeanSquare(Volume image, Vec3 centre) =>
            Contrast.Floor
            + Voxels.Sum(v =>
                Tap((v - centre).Length)
                / total
                * Both(before, warped, v)
                / Features.BrainLevel
                * Math.Pow(image.At(v, Features.Anisotropy), 2)
            );

        Contrast.Match(Tiles, IsotropicGrid, reference, warped);

        Assert.All(Voxels.Where((_, i) => i % 37 == 0), v =>
            Assert.Equal(
                before.At(v, Features.Anisotropy) * Math.Sqrt(MeanSquare(warped, v) / MeanSquare(before, v)),
                reference.At(v, Features.Anisotropy),
                1e-5
            )
        );
    }

    [Fact]
    public void Agreement_is_a_weighted_correlation()
    {
        Volume a = Image(Features.FaChannels, 7);
        Volume b = Image(Features.FaChannels, 8);
        Tiles.ForEach(IsotropicGrid.Shape.Depth, z =>
            Planes.AddScaled(a[z][Features.Anisotropy], 1, b[z][Features.Anisotropy])
        );
        double both = Voxels.Sum(v => Both(a, b, v));
        double Mean(Func<Vec3, double> value) => Voxels.Sum(v => Both(a, b, v) * value(v)) / both;
        double Fa(Volume image, Vec3 v) => image.At(v, Features.Anisotropy) / image.At(v, Features.Brain);
        double Covariance(Volume x, Volume y) =>
            Mean(v => Fa(x, v) * Fa(y, v)) - Mean(v => Fa(x, v)) * Mean(v => Fa(y, v));

        Agreement agreement = Agreement.Of(Tiles, a, b);

        Assert.Equal(Covariance(a, b) / Math.Sqrt(Covariance(a, a) * Covariance(b, b)), agreement.Similarity, 1e-5);
        Assert.Equal(
            2 * both / Voxels.Sum(v => a.At(v) * b.At(v) * (a.At(v, Features.Brain) + b.At(v, Features.Brain))),
            agreement.Overlap,
            1e-5
        );
        Assert.Equal(both / Voxels.Sum(v => a.At(v) * a.At(v, Features.Brain)), agreement.Shared, 1e-5);
    }

    [Fact]
    public void Maps_are_composed_and_inverted()
    {
        Deformation[] maps = [new(Skew, IsotropicGrid, Pack(Bend)), new(Skew.Inverse, IsotropicGrid, Pack(Bend))];
        Grid grid = PlainResampling.Oblique(IsotropicGrid.Shape);
        Vec3 Through(Vec3 point) =>
            maps.Aggregate(point, (p, map) =>
                map.Affine * (p + Vector(Sample(Bend, IsotropicGrid.ToWorld.Inverse * p)))
            );

        Volume forward = Tiles.Map(grid.Shape, 3, (z, slice) => Deformation.Forward(maps, grid, z, slice));
        Volume backward = Tiles.Map(grid.Shape, 3, (z, slice) => Deformation.Backward(maps, grid, z, slice));

        AssertClose(forward, v => Numbers(Through(grid.ToWorld * v) - grid.ToWorld * v), 1e-4);
        Assert.InRange(
            Voxels.Max(v => (Through(grid.ToWorld * v + Vector(Channels(backward, v))) - grid.ToWorld * v).Length),
            0,
            0.02
        );
    }

    [Fact]
    public void The_jacobians_range_is_taken_within_the_mask_on_any_grid()
    {
        Grid grid = PlainResampling.Oblique(IsotropicGrid.Shape);
        Volume mask = PlainField.MaskSome(PlainField.Noise(grid.Shape, 1, 9));
        double[] determinants = [.. Voxels.Where(v => mask.At(v) > 0).Select(v => Jacobian(Bend, grid, v).Determinant)];

        JacobianRange range = JacobianRange.Of(Tiles, grid, Bend, mask);

        Assert.Equal(determinants.Min(), range.Min, 1e-5);
        Assert.Equal(determinants.Max(), range.Max, 1e-5);
    }

    [Fact]
    public void A_folded_warp_is_smoothed_until_it_is_not()
    {
        Volume folded = Tiles.Map(IsotropicGrid.Shape, 3, (z, slice) => Planes.AddScaled(Bend[z].All, 6, slice.All));
        double Least() => Voxels.Min(voxel => Jacobian(folded, IsotropicGrid, voxel).Determinant);
        Assert.InRange(Least(), double.MinValue, 0);

        Demons.Unfold(Tiles, IsotropicGrid, folded);

        Assert.InRange(Least(), Demons.MinJacobian, 1);
    }

    [Fact]
    public void A_field_of_view_ends_half_a_voxel_beyond_its_last_centres()
    {
        Grid scan = PlainResampling.Oblique(new(9, 7, 4));
        bool Holds(Vec3 voxel) =>
            Enumerable.Range(0, 3).All(axis => voxel[axis] >= 0 && voxel[axis] <= scan.Shape[axis] - 1);
        bool Misses(Vec3 voxel) =>
            Enumerable.Range(0, 3).Any(axis => voxel[axis] < -0.5 || voxel[axis] > scan.Shape[axis] - 0.5);
        Vec3 InScan(Vec3 v) => scan.ToWorld.Inverse * (IsotropicGrid.ToWorld * v + Vector(Channels(Bend, v)));

        Volume count = Tiles.Map(IsotropicGrid.Shape, 1, (z, slice) =>
            FieldOfView.Count(scan, IsotropicGrid, Bend[z], z, slice)
        );

        Assert.Equal([1], Voxels.Where(v => Holds(InScan(v))).Select(v => count.At(v)).Distinct());
        Assert.Equal([0], Voxels.Where(v => Misses(InScan(v))).Select(v => count.At(v)).Distinct());
    }

    /// <summary>Noise, with a coverage from 0.6 to 1 and some brain everywhere.</summary>
    private static Volume Image(int channels, int seed)
    {
        Volume noise = PlainField.Noise(IsotropicGrid.Shape, channels, seed);
        Tiles.ForEach(IsotropicGrid.Shape.Depth, z =>
        {
            for (int channel = 0; channel < channels; channel++)
            {
                foreach (ref float value in noise[z][channel])
                    value = channel switch
                    {
                        Features.Coverage => 0.8f + 0.2f * value,
                        Features.Brain => 0.2f + 0.1f * value,
                        _ => 0.2f * value,
                    };
            }
        });
        return noise;
    }

    private static double Both(Volume a, Volume b, Vec3 v) =>
        a.At(v) * b.At(v) * Math.Min(a.At(v, Features.Brain), b.At(v, Features.Brain));

    private static Interleaved Pack(Volume volume) => Interleaved.Of(new FieldScope<Volume>(Tiles), volume);

    private static double[] Numbers(Vec3 v) => [v.X, v.Y, v.Z];

    private static void AssertClose(Volume actual, Func<Vec3, double[]> expected, double tolerance) =>
        Assert.All(Voxels, voxel =>
            Assert.Equal(expected(voxel), Channels(actual, voxel), (a, b) => Math.Abs(a - b) <= tolerance)
        );
}
