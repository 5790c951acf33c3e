using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using MathNet.Numerics.LinearAlgebra;
using static DtiCluster.Numerics.Motion.ShellEquations;

namespace DtiCluster.Numerics.Motion;

/// <summary>One Gauss–Newton step for the volumes of all shells, from their <see cref="ShellEquations"/>.</summary>
internal static class ShellSteps
{
    // Regularises the shear where the prediction could absorb it, as a fraction of each squared gradient.
    private const double ShearDamping = 0.01;

    // Levenberg–Marquardt damping, which leaves parameters unchanged if the image does not determine them.
    private const double Damping = 1e-4;

    private const double MaxGainChange = 0.5;

    /// <summary>Updates the movement and the gains.</summary>
    /// <returns>The largest step of any volume, as a framewise displacement in mm.</returns>
    public static double Take(Movement movement, double[] gains, IReadOnlyList<ShellSums> shells, bool withShear)
    {
        Protocol protocol = movement.Protocol;
        Matrix3 shear = withShear ? ShearStep(protocol, shells) : default;
        movement.Shear += shear;
        double largest = 0;
        foreach ((Shell shell, ShellDesign design, double[] sums) in shells)
        {
            // The prediction moves with the volumes, so the residuals show only the part that it cannot explain.
            (Matrix<double> squares, Matrix<double> products) = Unpack(sums);
            Matrix<double> shears = design.Unexplained(Rows(shell.Members, k => shear * protocol.Gradient(k)));
            Matrix<double> left =
                products.SubMatrix(0, products.RowCount, 0, Shear) + shears * squares.SubMatrix(Shear, 3, 0, Shear);
            Matrix<double> steps = design.Unexplained(Solve(squares.SubMatrix(0, Shear, 0, Shear), left));
            foreach ((int row, int volume) in shell.Members.Index())
            {
                var step = new HeadPosition(Three(steps, row, Rotation), Three(steps, row, Shift));
                movement.Move([volume], step.About(protocol.Centre));
                gains[volume] *= Math.Exp(Math.Clamp(steps[row, Gain], -MaxGainChange, MaxGainChange));
                largest = Math.Max(largest, step.DisplacementFrom(default));
            }
        }

        return largest;
    }

    /// <summary>Solves squares · x = −b for each row b of the products.</summary>
    public static Matrix<double> Solve(Matrix<double> squares, Matrix<double> products)
    {
        Matrix<double> damped = squares.MapIndexed(
            (i, j, x) =>
                i == j
                    ? x > 0
                        ? (1 + Damping) * x
                        : 1
                    : x
        );
        return -damped.LU().Solve(products.Transpose()).Transpose();
    }

    public static Vec3 Three(Matrix<double> matrix, int row, int first) =>
        new(matrix[row, first], matrix[row, first + 1], matrix[row, first + 2]);

    /// <summary>Estimates each volume's shear freely, and regresses those estimates on the gradients.</summary>
    private static Matrix3 ShearStep(Protocol protocol, IReadOnlyList<ShellSums> shells)
    {
        Matrix3 across = default;
        Matrix3 within = default;
        foreach ((Shell shell, ShellDesign design, double[] sums) in shells.Where(sums => !sums.Shell.IsUnweighted))
        {
            (Matrix<double> squares, Matrix<double> products) = Unpack(sums);
            Matrix<double> free = Solve(squares, products);
            Matrix<double> gradients = design.Unexplained(Rows(shell.Members, protocol.Gradient));
            foreach ((int row, int volume) in shell.Members.Index())
            {
                Vec3 gradient = Three(gradients, row, 0);
                double damping = ShearDamping * Math.Pow(protocol.Gradient(volume).Length, 2);
                across += Matrix3.Outer(Three(free, row, Shear), gradient);
                within += Matrix3.Outer(gradient, gradient) + damping * Matrix3.Identity;
            }
        }

        return within.Determinant > 0 ? across * within.Inverse : default;
    }

    private static Matrix<double> Rows(int[] volumes, Func<int, Vec3> row) =>
        Matrix<double>.Build.DenseOfRowArrays(volumes.Select(row).Select(v => new[] { v.X, v.Y, v.Z }));
}

/// <summary>A shell's <see cref="ShellEquations"/>, summed over all slices.</summary>
internal sealed record ShellSums(Shell Shell, ShellDesign Design, double[] Sums);
