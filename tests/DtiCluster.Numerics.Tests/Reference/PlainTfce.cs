using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>TFCE by its definition, with a flood fill at every height that the map has.</summary>
internal static class PlainTfce
{
    public static double At(Dictionary<Vec3, float> map, Vec3 voxel)
    {
        int sign = Math.Sign(map[voxel]);
        double integral = 0;
        double below = 0;
        foreach (double height in map.Values.Select(value => (double)sign * value).Distinct().Order())
        {
            if (height <= 0 || height > sign * map[voxel])
                continue;
            int extent = Extent(voxel, other => sign * map.GetValueOrDefault(other) >= height);
            integral += Math.Sqrt(extent) * (Math.Pow(height, 3) - Math.Pow(below, 3)) / 3;
            below = height;
        }

        return sign * integral;
    }

    private static int Extent(Vec3 start, Func<Vec3, bool> isInside)
    {
        Vec3[] steps = [new(1, 0, 0), new(-1, 0, 0), new(0, 1, 0), new(0, -1, 0), new(0, 0, 1), new(0, 0, -1)];
        HashSet<Vec3> found = [start];
        Queue<Vec3> open = new([start]);
        while (open.TryDequeue(out Vec3 voxel))
        {
            foreach (Vec3 step in steps)
            {
                if (isInside(voxel + step) && found.Add(voxel + step))
                    open.Enqueue(voxel + step);
            }
        }

        return found.Count;
    }
}
