using System.Text;
using DtiCluster.Contracts;
using DtiCluster.Engine.Local;
using DtiCluster.Engine.Messages;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Storage.FileSystem;
using DtiCluster.Storage.Routing;

namespace DtiCluster.Cli.Experiments;

/// <summary>The tensors of the phantom brain or of a user's scan.</summary>
/// <param name="Key">The prefix of the names of its output folders.</param>
/// <param name="Name">Its label in the tables.</param>
internal sealed record Brain(string Key, string Name, string Tensors, Grid Grid);

/// <summary>
/// Runs the experiments. Phantoms are written to files, and every result comes from an ordinary job, as with
/// <c>run</c>.
/// </summary>
internal sealed class Lab
{
    private readonly List<Brain> brains = [];
    private readonly string folder;
    private readonly Capacity resources;
    private readonly CancellationToken cancellation;

    public Lab(string folder, Capacity resources, CancellationToken cancellation)
    {
        this.folder = folder;
        this.resources = resources;
        this.cancellation = cancellation;
        Files = new(Storage, cancellation);
        Notebook = new(folder, Files.Write);
    }

    public static IFileSystem Storage => AnyStorage.Instance;

    public PhantomFiles Files { get; }

    public Notebook Notebook { get; }

    /// <summary>The phantom, then the user's scans.</summary>
    public IReadOnlyList<Brain> Brains => brains;

    /// <summary>
    /// Fits tensors to all brains up front, so that an invalid scan ends the command before any experiment starts.
    /// </summary>
    public async Task AddBrains(string[] scans)
    {
        foreach ((int number, string scan) in scans.Index())
        {
            Trial fitted = await Run($"scan{number + 1}", scan, "save");
            brains.Add(new($"scan{number + 1}", fitted.Cell("source"), fitted.File("diffusivity"), fitted.Grid));
        }

        Trial phantom = await Run(
            "brain",
            Files.WriteScan(Input("brain"), new DiffusionPhantom(new Shape(36, 44, 32)), withMask: true),
            "save"
        );
        brains.Insert(0, new("brain", "phantom", phantom.File("diffusivity"), phantom.Grid));
    }

    /// <summary>The path of an input file for a job.</summary>
    public string Input(string name) => Path.Combine(folder, "inputs", name);

    public string Write(string name, Grid grid, Volume tensors) =>
        Files.WriteTensors(Input($"{name}.nii.gz"), grid, tensors);

    /// <summary>Writes a transform's matrix, and returns the file name to give to a step.</summary>
    public string Write(string name, Affine matrix)
    {
        string Row(int row) =>
            $"{matrix.Linear[row, 0]} {matrix.Linear[row, 1]} {matrix.Linear[row, 2]} {matrix.Offset[row]}\n";
        Files.Write(Input($"{name}.txt"), stream =>
            stream.Write(Encoding.ASCII.GetBytes($"{Row(0)}{Row(1)}{Row(2)}0 0 0 1\n"))
        );
        return $"{name}.txt";
    }

    public Task<Trial> Run(string name, TensorPhantom phantom, params string[] steps) =>
        Run(name, Write(name, phantom.Grid, phantom.Tensors()), steps);

    /// <summary>Runs a job. File names in its steps are resolved in the folder of inputs.</summary>
    /// <exception cref="InputException">The job or its scan failed.</exception>
    public async Task<Trial> Run(string name, string image, params string[] steps)
    {
        var request = new JobRequest(image, Path.Combine(folder, "runs", name), Pipeline.Parse(steps, Input("")).Texts)
        {
            NoReport = true,
        };

        // Delete any results that an earlier command left there for another scan.
        Storage.Delete(request.Output);
        string? error = null;
        using var engine = new LocalEngine();
        JobSummary summary = await engine.Run(
            new Workload(Storage),
            request,
            resources,
            news => error ??= (news as ItemFinished)?.Outcome.Error,
            cancellation
        );
        cancellation.ThrowIfCancellationRequested();
        return (summary.Error ?? error) is { } message ? throw new InputException(message) : new(request.Output);
    }
}
