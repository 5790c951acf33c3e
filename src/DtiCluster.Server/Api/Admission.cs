using DtiCluster.Contracts;
using DtiCluster.Formats;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Server.Guards;

namespace DtiCluster.Server.Api;

/// <summary>
/// Validates a request as far as is possible while the client waits, so that an obvious mistake never becomes a job.
/// </summary>
internal sealed class Admission(ConfinedStorage storage)
{
    /// <summary>
    /// Returns the request with its paths and steps normalised, so that equivalent requests compare equal.
    /// </summary>
    public JobRequest Check(JobRequest request)
    {
        if (request.Participants is null || request.Steps.Concat(request.Participants).Any(string.IsNullOrWhiteSpace))
            throw new InputException("the request", "a step or a participant is empty", "Remove it.");
        string input = Confine(request.Input);
        string output = Confine(request.Output);
        Pipeline pipeline =
            request.Steps.Count > 0
                ? Pipeline.Parse(request.Steps, output)
                : PipelineFile.Load(storage, PipelineFile.DefaultPreset);

        // A path that comes from a table is confined when it is opened.
        foreach (
            string file in pipeline
                .Calls.SelectMany(call => call.Files)
                .Where(file => !Placeholders.StartsWithColumn(file))
        )
            storage.Confine(file);
        if (!InputFile.Exists(storage, input))
            throw new InputException(
                input,
                "the coordinator finds no such file or folder",
                "Check the path, which must be the same on every node."
            );

        string? Optional(string? path) => path is null ? null : Confine(path);
        return request with
        {
            Input = input,
            Output = output,
            Steps = pipeline.Texts,
            Mask = Optional(request.Mask),
            Bval = Optional(request.Bval),
            Bvec = Optional(request.Bvec),
            Grad = Optional(request.Grad),
            Exclude = Optional(request.Exclude),
        };
    }

    private string Confine(string path) => Path.TrimEndingDirectorySeparator(storage.Confine(path));
}
