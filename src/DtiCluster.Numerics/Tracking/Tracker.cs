using System.Numerics;
using System.Runtime.InteropServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tracking;

/// <summary>
/// Follows the principal eigenvector of the interpolated tensors by the classical Runge-Kutta method (Basser et al.
/// 2000). Each lane traces one streamline, first backwards from its seed and then forwards, and takes the next seed as
/// soon as it is free.
/// </summary>
internal sealed class Tracker(IVolume tensors, IVolume mask, Grid grid, TrackingRules rules)
{
    private readonly Affine toVoxels = grid.ToWorld.Inverse;
    private readonly float step = (float)rules.Step;
    private readonly float threshold = (float)rules.Threshold;
    private readonly float minCosine = (float)double.CosPi(rules.Angle / 180);
    private readonly int maxSteps = rules.MaxSteps(grid);
    private readonly int minSteps = (int)Math.Max(Math.Ceiling(rules.MinLength / rules.Step - 1e-6), 1);

    /// <returns>
    /// The lines that are long enough, in the order of their seeds, each followed by
    /// <see cref="Tractogram.EndOfLine"/>.
    /// </returns>
    public Vector3[] Follow(Vector3[] seeds)
    {
        var lines = new Vector3[]?[seeds.Length];
        Simd.Run(new Kernel(this, tensors, mask, seeds, lines));
        var joined = new Vector3[lines.Sum(line => line?.Length ?? 0)];
        int next = 0;
        foreach (Vector3[] line in lines.OfType<Vector3[]>())
        {
            line.CopyTo(joined, next);
            next += line.Length;
        }

        return joined;
    }

    /// <summary>Advances each lane by one step.</summary>
    /// <param name="heading">
    /// The direction of the previous step. It is zero at a seed, where <paramref name="sign"/> selects the sign of the
    /// eigenvector.
    /// </param>
    /// <returns>
    /// Lane masks: whether the previous position belongs to the streamline, and whether the step from it is within the
    /// angle limit.
    /// </returns>
    private (T Belongs, T Continues) Advance<T>(
        in Trilinear<T> field,
        ref Vector3<T> position,
        ref Vector3<T> heading,
        T sign
    )
        where T : struct, ILanes<T>
    {
        Eigensystem<T> here = At(field, position);
        T belongs = (field.Weight > 0.5f) & (new Eigenvalues<T>(here).FractionalAnisotropy >= threshold);
        T atSeed = heading.Dot(heading) < 0.5f;
        Vector3<T> k1 = Towards(heading + (atSeed & sign) * here.V1, here.V1);
        Vector3<T> k2 = Towards(k1, At(field, position + step / 2 * k1).V1);
        Vector3<T> k3 = Towards(k2, At(field, position + step / 2 * k2).V1);
        Vector3<T> k4 = Towards(k3, At(field, position + step * k3).V1);
        Vector3<T> direction = Mean(k1, k2, k3, k4);
        T continues = atSeed | (direction.Dot(heading) >= minCosine);
        position = position + step * direction;
        heading = direction;
        return (belongs, continues);
    }

    private Eigensystem<T> At<T>(in Trilinear<T> field, in Vector3<T> position)
        where T : struct, ILanes<T>
    {
        // Neither the eigenvector nor FA depends on the tensor's scale, so there is no need to divide by the mask
        // weight.
        field.MoveTo(toVoxels * position);
        return new(field.Tensor);
    }

    /// <summary>Chooses the sign of an eigenvector so that it continues a direction.</summary>
    private static Vector3<T> Towards<T>(in Vector3<T> direction, in Vector3<T> axis)
        where T : struct, ILanes<T> => T.Select(axis.Dot(direction) < 0f, -1f, 1f) * axis;

    private static Vector3<T> Mean<T>(in Vector3<T> k1, in Vector3<T> k2, in Vector3<T> k3, in Vector3<T> k4)
        where T : struct, ILanes<T> => (k1 + 2f * (k2 + k3) + k4).Unit;

    private readonly struct Kernel(Tracker tracker, IVolume tensors, IVolume mask, Vector3[] seeds, Vector3[]?[] lines)
        : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using var field = new Trilinear<T>(tensors, mask);
            Trace[] traces = [.. Enumerable.Range(0, T.Count).Select(_ => new Trace())];
            Vector3<T> position = default;
            Vector3<T> heading = default;
            T sign = default;
            T belongs = default;
            T continues = default;
            Vector3<T> last = default;
            for (int nextSeed = 0, busy = 1; busy > 0; )
            {
                busy = 0;
                for (int lane = 0; lane < T.Count; lane++)
                {
                    Trace trace = traces[lane];
                    if (trace.Seed >= 0 && Lane(ref belongs, lane) != 0)
                    {
                        trace.Add(new(Lane(ref last.X, lane), Lane(ref last.Y, lane), Lane(ref last.Z, lane)));
                        if (Lane(ref continues, lane) != 0 && trace.Steps < tracker.maxSteps)
                        {
                            busy++;
                            continue;
                        }
                    }

                    if (!trace.StartForwardHalf())
                    {
                        if (trace.Points.Count > tracker.minSteps)
                            lines[trace.Seed] = [.. trace.Points, Tractogram.EndOfLine];
                        trace.Begin(nextSeed < seeds.Length ? nextSeed++ : -1);
                    }

                    busy += trace.Seed >= 0 ? 1 : 0;
                    Put(ref position, lane, trace.Seed >= 0 ? seeds[trace.Seed] : default);
                    Put(ref heading, lane, default);
                    Lane(ref sign, lane) = trace.IsForwards ? 1 : -1;
                }

                last = position;
                (belongs, continues) = tracker.Advance(field, ref position, ref heading, sign);
            }
        }

        private static ref float Lane<T>(ref T lanes, int lane)
            where T : struct, ILanes<T> => ref MemoryMarshal.Cast<T, float>(new Span<T>(ref lanes))[lane];

        private static void Put<T>(ref Vector3<T> lanes, int lane, Vector3 value)
            where T : struct, ILanes<T>
        {
            Lane(ref lanes.X, lane) = value.X;
            Lane(ref lanes.Y, lane) = value.Y;
            Lane(ref lanes.Z, lane) = value.Z;
        }
    }

    /// <summary>The streamline that one lane is tracing.</summary>
    private sealed class Trace
    {
        public List<Vector3> Points { get; } = [];

        /// <summary>The index of the seed, or −1 if the lane is idle.</summary>
        public int Seed { get; private set; } = -1;

        public bool IsForwards { get; private set; }

        /// <summary>The number of steps since the seed.</summary>
        public int Steps { get; private set; }

        public void Begin(int seed)
        {
            Seed = seed;
            IsForwards = false;
            Steps = 0;
            Points.Clear();
        }

        public void Add(Vector3 point)
        {
            Points.Add(point);
            Steps++;
        }

        /// <summary>Ends the backward half. The forward half will start with the seed again.</summary>
        /// <returns>False if the streamline is complete.</returns>
        public bool StartForwardHalf()
        {
            if (IsForwards || Points.Count == 0)
                return false;
            Points.Reverse();
            Points.RemoveAt(Points.Count - 1);
            IsForwards = true;
            Steps = 0;
            return true;
        }
    }
}
