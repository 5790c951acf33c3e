using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Rendering.Layers;

/// <summary>Blinn–Phong shading, with one light above the viewer's left shoulder.</summary>
internal static class Lighting
{
    private const double Ambient = 0.3;
    private const double Diffuse = 0.75;
    private const double Specular = 0.6;
    private const double Shininess = 40;

    private static readonly Vec3 Light = new Vec3(-0.4, -0.55, 0.75).Unit;
    private static readonly Vec3 Halfway = (Light + new Vec3(0, 0, 1)).Unit;

    /// <param name="normal">The surface normal in screen axes: right, down, and towards the viewer.</param>
    public static Vec3 Shade(Vec3 colour, Vec3 normal)
    {
        double facing = normal.Dot(Halfway);
        double highlight = facing > 0.8 ? Specular * Math.Pow(facing, Shininess) : 0;
        return (Ambient + Diffuse * Math.Max(normal.Dot(Light), 0)) * colour
            + new Vec3(highlight, highlight, highlight);
    }
}
