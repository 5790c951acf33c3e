using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>Kellner's sub-voxel shifts on one slice, [y][x], in double precision, by MathNet's transform.</summary>
internal static class PlainUnringing
{
    public static double[][] Of(double[][] slice)
    {
        Complex[][] spectrum = BothWays([.. slice.Select(row => row.Select(v => (Complex)v).ToArray())], Forward);
        double[][] Part(bool alongX)
        {
            Complex Share(Complex value, int x, int y)
            {
                double cx = 1 + double.CosPi(2.0 * x / slice[0].Length);
                double cy = 1 + double.CosPi(2.0 * y / slice.Length);
                return value * (cx + cy == 0 ? 0.5 : (alongX ? cy : cx) / (cx + cy));
            }

            Complex[][] share = [.. spectrum.Select((row, y) => row.Select((v, x) => Share(v, x, y)).ToArray())];
            return [.. BothWays(share, Inverse).Select(row => row.Select(v => v.Real).ToArray())];
        }

        double[][] rows = [.. Part(alongX: true).Select(Line)];
        double[][] columns = Transposed([.. Transposed(Part(alongX: false)).Select(Line)]);
        return [.. rows.Zip(columns, (a, b) => a.Zip(b, (u, v) => u + v).ToArray())];
    }

    private static double[] Line(double[] line)
    {
        int n = line.Length;
        Complex[] spectrum = Forward([.. line.Select(v => (Complex)v)]);
        double[] least = [.. line.Select(_ => double.MaxValue)];
        double[] result = new double[n];
        foreach (double shift in Enumerable.Range(-20, 41).Select(step => step / 40.0))
        {
            Complex Phase(int k) =>
                shift != 0 && 2 * k == n
                    ? 0
                    : Complex.FromPolarCoordinates(1, 2 * Math.PI * shift * (2 * k < n ? k : k - n) / n);
            Complex[] shifted = Inverse([.. spectrum.Select((value, k) => value * Phase(k))]);
            double At(int x) => shifted[(x + n) % n].Real;
            for (int x = 0; x < n; x++)
            {
                double Variation(int side) =>
                    Enumerable.Range(1, 3).Sum(t => Math.Abs(At(x + side * t) - At(x + side * (t + 1))));
                double variation = Math.Min(Variation(-1), Variation(1));
                if (variation >= least[x])
                    continue;
                least[x] = variation;
                result[x] = (1 - Math.Abs(shift)) * At(x) + Math.Abs(shift) * At(x - Math.Sign(shift));
            }
        }

        return result;
    }

    private static Complex[] Forward(Complex[] line)
    {
        MathNet.Numerics.IntegralTransforms.Fourier.Forward(line, FourierOptions.Matlab);
        return line;
    }

    private static Complex[] Inverse(Complex[] line)
    {
        MathNet.Numerics.IntegralTransforms.Fourier.Inverse(line, FourierOptions.Matlab);
        return line;
    }

    private static Complex[][] BothWays(Complex[][] slice, Func<Complex[], Complex[]> transform) =>
        Transposed([.. Transposed([.. slice.Select(transform)]).Select(transform)]);

    private static T[][] Transposed<T>(T[][] rows) =>
        [.. rows[0].Select((_, x) => rows.Select(row => row[x]).ToArray())];
}
