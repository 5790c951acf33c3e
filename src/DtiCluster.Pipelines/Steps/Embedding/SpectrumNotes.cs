using System.Text.Json.Nodes;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Pipelines.Output;

namespace DtiCluster.Pipelines.Steps.Embedding;

/// <summary>Reports the eigensolver's diagnostics for a diffusion map.</summary>
internal static class SpectrumNotes
{
    /// <summary>Warns about a map that may be misleading, and rejects one that has not converged.</summary>
    /// <param name="subject">The file or step that an error message names.</param>
    public static void Judge(DiffusionSpectrum spectrum, string subject, Findings findings)
    {
        string fix = spectrum.Epsilon is { } epsilon
            ? $"Use bandwidth=local, or a bandwidth well above {epsilon:G2}."
            : "Check the tensors and the mask for a few values far from the rest, or give a fixed bandwidth.";
        if (!spectrum.Converged)
        {
            throw new InputException(
                subject,
                $"the diffusion map did not converge: its residual is {spectrum.Residual:G2} after {spectrum.Passes} passes",
                fix
            );
        }

        if (spectrum.FallsApart)
        {
            findings.Warn(
                $"The diffusion map's second eigenvalue is {spectrum.Eigenvalues[0]:F5}, nearly 1: the graph is disconnected, "
                    + $"so the map may show only a few outlying voxels. Such modes cannot be distinguished, and the solver "
                    + $"stopped at a residual of {spectrum.Residual:G2}. {fix}"
            );
        }
        else if (spectrum.NearTies().FirstOrDefault() is > 0 and var k)
        {
            string effect =
                k < DiffusionModes.Count
                    ? $"coordinates {k} and {k + 1} may mix or swap"
                    : $"coordinate {k} may mix with the next, which is not written";
            findings.Warn(
                $"Two of the diffusion map's eigenvalues are nearly equal ({spectrum.Eigenvalues[k - 1]:F4} and {spectrum.Eigenvalues[k]:F4}), "
                    + $"so {effect}. Compare scans only within one map: see scope= and model=."
            );
        }
    }

    /// <summary>The diagnostics as sidecar entries.</summary>
    public static JsonObject Describe(DiffusionSpectrum spectrum)
    {
        var details = new JsonObject
        {
            ["Eigenvalues"] = JsonOutput.Numbers(spectrum.Eigenvalues[..DiffusionModes.Count]),
            ["NextEigenvalue"] = spectrum.Eigenvalues[DiffusionModes.Count],
            ["Residual"] = spectrum.Residual,
            ["Passes"] = spectrum.Passes,
        };
        if (spectrum.Epsilon is { } epsilon)
            details["Epsilon"] = epsilon;
        return details;
    }
}
