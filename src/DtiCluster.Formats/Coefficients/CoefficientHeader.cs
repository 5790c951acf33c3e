using System.Numerics;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Coefficients;

/// <summary>The parameters needed to reconstruct tensors from a file's quantised coefficients.</summary>
/// <param name="Axis">The axis (a root of −1) of the left-sided 3D transform.</param>
/// <param name="Quantum">The quantisation step.</param>
/// <param name="Unit">The unit of the log domain.</param>
/// <param name="IsStructure">Whether the file holds structure tensors rather than diffusion tensors in mm²/s.</param>
internal sealed record CoefficientHeader(Grid Grid, Biquaternion Axis, float Quantum, float Unit, bool IsStructure)
{
    public const int Bytes = 3 * sizeof(int) + 20 * sizeof(double) + 2 * sizeof(float) + sizeof(int);

    public static CoefficientHeader Read(string path, BinaryReader reader)
    {
        Vec3 Vector() => new(reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble());
        Complex Number() => new(reader.ReadDouble(), reader.ReadDouble());
        Shape shape = HeaderChecks.Dimensions(path, [reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32()]).Shape;
        Grid grid = HeaderChecks.Grid(path, shape, new(new(Vector(), Vector(), Vector()), Vector()));
        var axis = new Biquaternion(Number(), Number(), Number(), Number());
        float quantum = reader.ReadSingle();
        float unit = reader.ReadSingle();
        int model = reader.ReadInt32();

        // Within these bounds, no stored value can overflow during reconstruction.
        return
            axis.IsRootOfMinusOne
            && axis.Norm < 100
            && quantum is > 0 and < 1e6f
            && unit is > 1e-30f and < 1e3f
            && model is 0 or 1
            ? new(grid, axis, quantum, unit, model == 1)
            : throw CoefficientFile.Damaged(path, "its header holds impossible values");
    }

    public void Write(BinaryWriter writer)
    {
        (Matrix3 linear, Vec3 offset) = Grid.ToWorld;
        for (int axis = 0; axis < 3; axis++)
            writer.Write(Grid.Shape[axis]);
        foreach (
            double value in new[] { linear.X, linear.Y, linear.Z, offset }.SelectMany(v => new[] { v.X, v.Y, v.Z })
        )
            writer.Write(value);
        foreach (
            double value in new[] { Axis.W, Axis.X, Axis.Y, Axis.Z }.SelectMany(c => new[] { c.Real, c.Imaginary })
        )
            writer.Write(value);
        writer.Write(Quantum);
        writer.Write(Unit);
        writer.Write(IsStructure ? 1 : 0);
    }
}
