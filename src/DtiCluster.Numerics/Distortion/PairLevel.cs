using System.Numerics.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Numerics.Distortion;

/// <summary>
/// One level of the estimation from a <see cref="ReversedPair"/>. It minimises
/// Σ [I₊(y + u)(1 + u′) − g I₋(y + ρu)(1 + ρu′)]² + α |∇u|² by Gauss–Newton steps (Ruthotto et al. 2012), where u is the
/// scan's shift, ρ the ratio of the shifts, and g the gain. The rigid motion of I₋ and the gain are optimised jointly with u.
/// </summary>
internal sealed class PairLevel
{
    // The weight of smoothness, for images whose typical foreground signal is 1.
    private const double Alpha = 0.03;

    private const int MaxIterations = 40;
    private const int MaxHalvings = 4;

    // The optimisation ends when a step lowers the energy by less than this fraction.
    private const double Tolerance = 0.003;

    // Three rotations, two translations across the phase-encoding axis, and the logarithm of the gain.
    private const int GlobalUnknowns = 6;

    // The finite difference for those unknowns, as a fraction of the field of view, and their relative damping.
    private const double Perturbation = 0.002;
    private const double Damping = 1e-3;

    // The images are compared where their mean exceeds this fraction of the typical signal.
    private const float Foreground = 0.25f;

    private readonly ReversedPair pair;
    private readonly LineGrid grid;
    private readonly LineWarp scan;
    private readonly SplineImage reversed;
    private readonly LineSystem smoothness;
    private readonly double scanGain;

    /// <summary>1 in the voxels that both images cover, and otherwise 0.</summary>
    private readonly float[] covered;

    private State state;

    /// <param name="coarser">The level whose result is the starting point, or null to start from no distortion.</param>
    public PairLevel(ReversedPair pair, Level scanLevel, Level reversedLevel, PairLevel? coarser)
    {
        this.pair = pair;
        grid = new(scanLevel.Grid, pair.Axis);
        var image = new SplineImage(pair.Scan, scanLevel);
        scanGain = coarser?.scanGain ?? 1 / image.Brightness;
        scan = new(grid, grid.Sample(image, grid.Cells, Affine.Identity, scanGain));
        reversed = new(pair.Reversed, reversedLevel);
        smoothness = new(grid, Alpha);
        Affine motion = coarser?.state.Motion ?? pair.InitialMotion;
        covered = Coverage(motion);
        state = new(
            Unfolded(coarser?.ShiftsOn(grid) ?? grid.NewArray()),
            motion,
            coarser?.state.Gain ?? 1 / reversed.Brightness,
            Moved(motion)
        );
    }

    public void Optimise(int maxSteps, bool withMotion)
    {
        double energy = Energy(state);
        for (int step = 0; step < maxSteps; step++)
        {
            (float[] shifts, double[] globals) = Direction(withMotion);
            (State State, double Energy) best = Enumerable
                .Range(0, MaxHalvings + 1)
                .Select(halvings => Advanced(shifts, globals, 1f / (1 << halvings)))
                .Select(trial => (State: trial, Energy: Energy(trial)))
                .FirstOrDefault(trial => trial.Energy < energy, (State: state, Energy: energy));
            state = best.State;
            if (!(best.Energy < (1 - Tolerance) * energy))
                return;
            energy = best.Energy;
        }
    }

    public FieldEstimate Result()
    {
        (float[] first, float[] second) = Corrected(state);
        int[] voxels =
        [
            .. Enumerable.Range(0, covered.Length).Where(i => covered[i] > 0 && first[i] + second[i] > 2 * Foreground),
        ];
        double Agreement((float[] A, float[] B) images) =>
            Correlation.Pearson(voxels.Select(i => (double)images.A[i]), voxels.Select(i => (double)images.B[i]));

        State uncorrected = state with { Shifts = grid.NewArray() };
        return new(
            grid.AverageFaces(state.Shifts, 1),
            state.Motion,
            (Agreement(Corrected(uncorrected)), Agreement((first, second)))
        );
    }

    private (float[] Scan, float[] Reversed) Corrected(State at)
    {
        (float[] first, float[] second) = (grid.NewArray(), grid.NewArray());
        scan.AddTo(first, 1, at.Shifts, 1, null);
        at.Reversed.AddTo(second, (float)at.Gain, at.Shifts, (float)pair.Ratio, null);
        return (first, second);
    }

    private float[] ShiftsOn(LineGrid finer) =>
        finer.Sample(
            new(grid.ToVolume(state.Shifts, grid.Faces), grid.Faces),
            finer.Faces,
            Affine.Identity,
            grid.Cells.Spacing.Z / finer.Cells.Spacing.Z
        );

    private LineWarp Moved(Affine motion) => new(grid, grid.Sample(reversed, grid.Cells, motion));

    private float[] Coverage(Affine motion)
    {
        float[] result = grid.NewArray();
        Affine toReversed = pair.ReversedGrid.ToWorld.Inverse * motion * grid.Cells.ToWorld;
        for (int k = 0; k < grid.Length; k++)
        {
            for (int line = 0; line < grid.Lines; line++)
            {
                (int y, int x) = Math.DivRem(line, grid.Cells.Shape.Width);
                result[grid.Start(k) + line] = SplineImage.Covers(
                    pair.ReversedGrid.Shape,
                    toReversed * new Vec3(x, y, k)
                )
                    ? 1
                    : 0;
            }
        }

        return result;
    }

    private float[] Unfolded(float[] shifts)
    {
        LineWarp.Unfold(grid, shifts, LineWarp.MinJacobian - 1, (float)((LineWarp.MinJacobian - 1) / pair.Ratio));
        return shifts;
    }

    private float[] Residuals(State at, float[]? derivatives = null)
    {
        float[] residuals = grid.NewArray();
        scan.AddTo(residuals, 1, at.Shifts, 1, derivatives);
        at.Reversed.AddTo(residuals, (float)-at.Gain, at.Shifts, (float)pair.Ratio, derivatives);
        TensorPrimitives.Multiply(residuals, covered, residuals);
        return residuals;
    }

    private double Energy(State at)
    {
        float[] work = Residuals(at);
        double misfit = Planes.Dot(work, work);
        smoothness.Multiply(at.Shifts, work);
        return misfit + Planes.Dot(at.Shifts, work);
    }

    /// <summary>The Gauss–Newton step. The residual of voxel k changes by w[k + 1] du[k + 1] − w[k] du[k].</summary>
    private (float[] Shifts, double[] Globals) Direction(bool withMotion)
    {
        float[] w = grid.NewArray();
        float[] residuals = Residuals(state, w);
        var system = new LineSystem(grid, Alpha);
        int stride = grid.Stride;
        for (int i = stride; i < w.Length - stride; i++)
        {
            system.Diagonal[i] += w[i] * w[i] * (covered[i - stride] + covered[i]);
            system.Coupling[i] -= covered[i] * w[i] * w[i + stride];
        }

        float[] Transposed(float[] cells)
        {
            float[] faces = grid.NewArray();
            TensorPrimitives.Subtract(cells.AsSpan(..^stride), cells.AsSpan(stride), faces.AsSpan(stride));
            TensorPrimitives.Multiply(faces, w, faces);
            return faces;
        }

        float[] descent = grid.NewArray();
        smoothness.Multiply(state.Shifts, descent);
        TensorPrimitives.AddMultiply(descent, Transposed(residuals), -1f, descent);
        float[] shifts = system.Solve(descent, MaxIterations);
        if (!withMotion)
            return (shifts, []);

        // The field is eliminated from the joint equations, which leaves their Schur complement for the global unknowns.
        float[][] effects = [.. Enumerable.Range(0, GlobalUnknowns).Select(unknown => Effect(unknown, residuals))];
        float[][] couplings = Array.ConvertAll(effects, Transposed);
        float[][] responses = Array.ConvertAll(couplings, coupling => system.Solve(coupling, MaxIterations));
        Matrix<double> squares = Matrix<double>.Build.Dense(GlobalUnknowns, GlobalUnknowns, (i, j) =>
            Planes.Dot(effects[i], effects[j]) * (i == j ? 1 + Damping : 1) - Planes.Dot(couplings[i], responses[j])
        );
        Matrix<double> products = Matrix<double>.Build.Dense(1, GlobalUnknowns, (_, i) =>
            Planes.Dot(effects[i], residuals) + Planes.Dot(couplings[i], shifts)
        );
        double[] globals = ShellSteps.Solve(squares, products).Row(0).ToArray();
        for (int unknown = 0; unknown < GlobalUnknowns; unknown++)
            Planes.AddScaled(responses[unknown], (float)-globals[unknown], shifts);
        return (shifts, globals);
    }

    /// <summary>The change of the residuals when one global unknown changes by one <see cref="Perturbation"/>.</summary>
    private float[] Effect(int unknown, float[] residuals)
    {
        float[] changed = Residuals(
            WithGlobals([.. Enumerable.Range(0, GlobalUnknowns).Select(i => i == unknown ? 1.0 : 0)])
        );
        Planes.AddScaled(residuals, -1, changed);
        return changed;
    }

    private State Advanced(float[] shifts, double[] globals, float fraction)
    {
        float[] advanced = [.. state.Shifts];
        Planes.AddScaled(shifts, fraction, advanced);
        return (globals is [] ? state : WithGlobals(Array.ConvertAll(globals, step => fraction * step))) with
        {
            Shifts = Unfolded(advanced),
        };
    }

    private State WithGlobals(double[] steps)
    {
        Matrix3 axes = grid.Cells.ToWorld.Linear;
        Shape shape = grid.Cells.Shape;
        var position = new HeadPosition(
            Perturbation * new Vec3(steps[0], steps[1], steps[2]),
            Perturbation * (steps[3] * shape.Width * axes.X + steps[4] * shape.Height * axes.Y)
        );
        Affine motion = state.Motion * position.About(Protocol.CentreOf(pair.Grid));
        return new(state.Shifts, motion, state.Gain * Math.Exp(Perturbation * steps[5]), Moved(motion));
    }

    /// <param name="Shifts">The scan's shift at each face, in this level's voxels.</param>
    /// <param name="Reversed">The reversed image on this level's grid, after the motion.</param>
    private sealed record State(float[] Shifts, Affine Motion, double Gain, LineWarp Reversed);
}
