using System.Diagnostics;
using System.Globalization;
using System.Runtime.Intrinsics.X86;

namespace DtiCluster.Benchmarks.Harness;

/// <summary>Runs external programs.</summary>
internal static class Programs
{
    /// <summary>Debian's Python, for which the peers' packages are installed.</summary>
    public const string Python = "/usr/bin/python3";

    public static string Peer(string script) => Path.Combine(AppContext.BaseDirectory, "Peers", script);

    public static Process Start(string program, IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };

        // Debian's OpenBLAS falls back to its slowest kernel on a processor that it does not recognise.
        start.Environment["OPENBLAS_NUM_THREADS"] = "1";
        if (Avx2.IsSupported)
            start.Environment["OPENBLAS_CORETYPE"] = Avx512F.IsSupported ? "SkylakeX" : "Haswell";
        return Process.Start(start)!;
    }

    /// <returns>The program's output.</returns>
    public static string Run(string program, params IEnumerable<string> arguments)
    {
        using Process process = Start(program, arguments);
        string printed = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? printed
            : throw new InvalidOperationException(
                $"{program} {string.Join(' ', arguments)} ended with status {process.ExitCode}:\n{printed}"
            );
    }

    public static long PeakBytes(string program, IEnumerable<string> arguments) => Usage(program, arguments).PeakBytes;

    public static double ProcessorSeconds(string program, IEnumerable<string> arguments) =>
        Usage(program, arguments).ProcessorSeconds;

    /// <summary>Measures a program's peak resident memory and its user plus system time, with GNU time.</summary>
    public static (long PeakBytes, double ProcessorSeconds) Usage(string program, IEnumerable<string> arguments)
    {
        string printed = Run("/usr/bin/time", ["-f", "%M %U %S", "-a", "-o", "/dev/stdout", program, .. arguments]);
        double[] numbers = Array.ConvertAll(printed.TrimEnd().Split('\n')[^1].Split(' '), text =>
            double.Parse(text, CultureInfo.InvariantCulture)
        );
        return (1024 * (long)numbers[0], numbers[1] + numbers[2]);
    }
}
