using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Distortion;

/// <summary>Unwraps a phase image by region growing, in which the smoothest voxels are visited first.</summary>
internal sealed class PhaseUnwrapping(Volume phase, BitVolume mask)
{
    private static readonly (int X, int Y, int Z)[] Offsets =
    [
        (1, 0, 0),
        (-1, 0, 0),
        (0, 1, 0),
        (0, -1, 0),
        (0, 0, 1),
        (0, 0, -1),
    ];

    private readonly BitVolume unvisited = mask | mask;

    /// <summary>The mean cosine of a voxel's phase differences to its six neighbours. Those outside the mask count as 0.</summary>
    public float Coherence(int x, int y, int z)
    {
        float sum = 0;
        foreach ((int dx, int dy, int dz) in Offsets)
            sum += IsIn(mask, x + dx, y + dy, z + dz) ? MathF.Cos(phase[x + dx, y + dy, z + dz] - phase[x, y, z]) : 0;
        return sum / Offsets.Length;
    }

    /// <summary>
    /// Unwraps the mask, which must be connected, in place. The scanner tunes to the mean frequency of the head, so the
    /// multiple of 2π is chosen that brings the mean closest to zero.
    /// </summary>
    public void Apply()
    {
        Shape shape = phase.Shape;
        (int X, int Y, int Z)[] voxels =
        [
            .. from z in Enumerable.Range(0, shape.Depth)
            from y in Enumerable.Range(0, shape.Height)
            from x in Enumerable.Range(0, shape.Width)
            where mask[x, y, z]
            select (x, y, z),
        ];
        if (voxels.Length == 0)
            return;

        var front = new PriorityQueue<(int X, int Y, int Z), float>();
        (int X, int Y, int Z) seed = voxels.MaxBy(at => Coherence(at.X, at.Y, at.Z));
        unvisited[seed.X, seed.Y, seed.Z] = false;
        front.Enqueue(seed, 0);
        while (front.TryDequeue(out (int X, int Y, int Z) from, out _))
        {
            foreach ((int dx, int dy, int dz) in Offsets)
            {
                (int x, int y, int z) = (from.X + dx, from.Y + dy, from.Z + dz);
                if (!IsIn(unvisited, x, y, z))
                    continue;

                unvisited[x, y, z] = false;
                phase[x, y, z] -= Wraps(phase[x, y, z] - phase[from.X, from.Y, from.Z]);
                front.Enqueue((x, y, z), -Coherence(x, y, z));
            }
        }

        float offset = Wraps(voxels.Average(at => phase[at.X, at.Y, at.Z]));
        foreach ((int x, int y, int z) in voxels)
            phase[x, y, z] -= offset;
    }

    /// <summary>The multiple of 2π that is nearest to an angle.</summary>
    private static float Wraps(float angle) => MathF.Tau * MathF.Round(angle / MathF.Tau);

    private static bool IsIn(BitVolume set, int x, int y, int z) =>
        (uint)x < set.Shape.Width && (uint)y < set.Shape.Height && (uint)z < set.Shape.Depth && set[x, y, z];
}
