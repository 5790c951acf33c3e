using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Scores how well tensors align with their neighbours after a rotation R, as the correlation of R A Rᵀ with C over the
/// samples of <see cref="Continuity"/>. The score is linear in R A Rᵀ, so one 6×6 matrix of products serves every
/// rotation.
/// </summary>
internal sealed class Alignment
{
    private const int Length = Continuity.SampleLength;

    private readonly float[] samples;
    private readonly double[] products = new double[36];
    private readonly double normalisation;

    /// <param name="samples">The samples of <see cref="Continuity"/>, which are centred in place.</param>
    public Alignment(float[] samples)
    {
        this.samples = samples;
        RemoveBias();
        double own = 0;
        double continuity = 0;
        for (int at = 0; at < samples.Length; at += Length)
        {
            for (int i = 0; i < 6; i++)
            {
                float a = samples[at + i];
                float c = samples[at + 6 + i];
                own = own + a * a;
                continuity = continuity + c * c;
                for (int j = 0; j < 6; j++)
                    products[6 * i + j] += c * samples[at + j];
            }
        }
        normalisation = Math.Sqrt(own * continuity);
        Contrast = Math.Sqrt(continuity / Math.Max(Count, 1));
    }

    public int Count => samples.Length / Length;

    /// <summary>
    /// The strength with which the similarity of neighbouring tensors depends on the direction between them. It is
    /// close to 0 in a uniform or very smooth field.
    /// </summary>
    public double Contrast { get; }

    /// <summary>The correlation after the given rotation, from −1 to 1.</summary>
    public double Score(Matrix3 rotation) =>
        normalisation > 0 ? OnSixVectors(rotation).Zip(products, (r, product) => r * product).Sum() / normalisation : 0;

    /// <summary>The difference between the scores of two rotations, in standard errors.</summary>
    public double ZScore(Matrix3 rotation, Matrix3 other)
    {
        double[] difference = [.. OnSixVectors(rotation).Zip(OnSixVectors(other), (a, b) => a - b)];
        double sum = 0;
        double squares = 0;
        for (int at = 0; at < samples.Length; at += Length)
        {
            double gain = 0;
            for (int i = 0; i < 6; i++)
            {
                for (int j = 0; j < 6; j++)
                    gain += samples[at + 6 + i] * difference[6 * i + j] * samples[at + j];
            }
            sum = sum + gain;
            squares = squares + gain * gain;
        }
        return sum / Math.Sqrt(squares - sum * sum / Count + 1e-12);
    }

    /// <summary>The matrix, row by row, that takes A to R A Rᵀ when both are six-vectors.</summary>
    private static IEnumerable<double> OnSixVectors(Matrix3 rotation)
    {
        static double Weight(int component) => component is 0 or 3 or 5 ? 1 : Math.Sqrt(2);
        return TensorFrames
            .Congruence(rotation)
            .Select((entry, index) => entry * Weight(index / 6) / Weight(index % 6));
    }

    /// <summary>
    /// Removes the bias of anisotropic voxels, whose neighbours are more similar along the short edges regardless of
    /// the fibres. That component of C is proportional to its trace, so it is regressed out together with the trace.
    /// Both matrices are then centred.
    /// </summary>
    private void RemoveBias()
    {
        double[] slopes = new double[6];
        double[] means = new double[Length];
        double traces = 0;
        double squares = 1e-12;
        for (int at = 0; at < samples.Length; at += Length)
        {
            double trace = Trace(at);
            traces = traces + trace;
            squares = squares + trace * trace;
            for (int i = 0; i < 6; i++)
            {
                slopes[i] += trace * samples[at + 6 + i];
                means[i] += samples[at + i];
                means[6 + i] += samples[at + 6 + i];
            }
        }

        for (int at = 0; at < samples.Length; at += Length)
        {
            double excess = (Trace(at) - traces / Count) / squares;
            for (int i = 0; i < 6; i++)
            {
                samples[at + i] -= (float)(means[i] / Count);
                samples[at + 6 + i] -= (float)(means[6 + i] / Count + excess * slopes[i]);
            }
        }
    }

    private double Trace(int at) => samples[at + 6] + samples[at + 9] + samples[at + 11];
}
