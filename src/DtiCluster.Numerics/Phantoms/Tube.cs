using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>A round tube along a cubic Bézier curve, in mm.</summary>
internal sealed class Tube
{
    private const int Segments = 10;
    private const double SoftEdge = 2;

    private readonly (Vec3 Point, Vec3 Tangent)[] knots = new (Vec3, Vec3)[Segments + 1];
    private readonly Vec3 middle;
    private readonly double radius;
    private readonly double reach;

    public Tube(double radius, Vec3 a, Vec3 b, Vec3 c, Vec3 d)
    {
        for (int i = 0; i <= Segments; i++)
        {
            double t = (double)i / Segments;
            double s = 1 - t;
            knots[i].Point = s * s * s * a + 3 * s * s * t * b + 3 * s * t * t * c + t * t * t * d;
            knots[i].Tangent = (s * s * (b - a) + 2 * s * t * (c - b) + t * t * (d - c)).Unit;
        }

        this.radius = radius;
        middle = knots[Segments / 2].Point;
        reach = knots.Max(knot => (knot.Point - middle).Length) + radius + SoftEdge;
    }

    /// <summary>
    /// A smooth step from 0 outside a surface to 1 inside it, given the depth below the surface in mm.
    /// </summary>
    public static double Within(double depth)
    {
        double t = Math.Clamp(0.5 + depth / SoftEdge, 0, 1);
        return t * t * (3 - 2 * t);
    }

    /// <summary>The volume fraction of the tube at a position, and the tube's direction there.</summary>
    public (double Fraction, Vec3 Direction) At(Vec3 position)
    {
        if ((position - middle).Length > reach)
            return default;
        double nearest = double.MaxValue;
        Vec3 tangent = default(Vec3);
        for (int i = 0; i < Segments; i++)
        {
            Vec3 chord = knots[i + 1].Point - knots[i].Point;
            Vec3 offset = position - knots[i].Point;
            double t = Math.Clamp(offset.Dot(chord) / chord.Dot(chord), 0, 1);
            Vec3 gap = offset - t * chord;
            if (gap.Dot(gap) < nearest)
            {
                nearest = gap.Dot(gap);
                tangent = (1 - t) * knots[i].Tangent + t * knots[i + 1].Tangent;
            }
        }

        return (Within(radius - Math.Sqrt(nearest)), tangent.Unit);
    }
}
