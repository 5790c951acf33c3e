using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using DtiCluster.Engine.Messages;
using Google.Protobuf;
using Proto = DtiCluster.Engine.Wire.Generated;

namespace DtiCluster.Engine.Wire;

/// <summary>
/// Protobuf for every <see cref="IWireMessage"/>. The manifest names the message and holds the version.
/// </summary>
internal sealed class WireSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    /// <summary>Stored with every event in the journal.</summary>
    public const int Id = 7301;

    private const string ManifestPrefix = "dticluster.v1.";

    private static readonly Codec[] Codecs =
    [
        // The journal's events. Their names are stored, and so never change.
        Codec.Of("JobAccepted", Proto.JobAccepted.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("CancelJob", Proto.CancellationRequested.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("JobEnded", Proto.JobResult.Parser, m => new JobEnded(m.FromWire()), m => m.Result.ToWire()),
        // Commands, queries and their answers.
        Codec.Of("RequestCancellation", Proto.CancelJob.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("EndJob", Proto.JobResult.Parser, m => new EndJob(m.FromWire()), m => m.Result.ToWire()),
        Codec.Of("GetWorkers", Proto.GetWorkers.Parser, _ => new GetWorkers(), _ => new()),
        Codec.Of("NotFound", Proto.NotFound.Parser, _ => new NotFound(), _ => new()),
        Codec.Of("SubmitJob", Proto.SubmitJob.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("Submitted", Proto.Submitted.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("RunJob", Proto.RunJob.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("JobUpdate", Proto.JobUpdate.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("RunItem", Proto.RunItem.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("DismissItem", Proto.DismissItem.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("ItemProgress", Proto.ItemProgress.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("ItemSettled", Proto.ItemSettled.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("Claim", Proto.Claim.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("Grant", Proto.Grant.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("ClaimRefused", Proto.ClaimRefused.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("ReleaseClaim", Proto.ReleaseClaim.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("Heartbeat", Proto.Heartbeat.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("RelayAlive", Proto.RelayAlive.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("HeartbeatHeard", Proto.HeartbeatHeard.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("StartTask", Proto.StartTask.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("PollTask", Proto.PollTask.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("ForgetTask", Proto.ForgetTask.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("TaskRunning", Proto.TaskRunning.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("TaskEnded", Proto.TaskEnded.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("GetJob", Proto.GetJob.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("GetJobs", Proto.GetJobs.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("JobList", Proto.JobList.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("JobDetail", Proto.JobDetail.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("GetSubjects", Proto.GetSubjects.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("SubjectPage", Proto.SubjectPage.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("WorkerList", Proto.WorkerList.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("GetTimeline", Proto.GetTimeline.Parser, m => m.FromWire(), m => m.ToWire()),
        Codec.Of("Timeline", Proto.Timeline.Parser, m => m.FromWire(), m => m.ToWire()),
    ];

    private static readonly Dictionary<Type, Codec> ByType = Codecs.ToDictionary(codec => codec.Type);
    private static readonly Dictionary<string, Codec> ByManifest = Codecs.ToDictionary(codec => codec.Manifest);

    public override int Identifier => Id;

    public override string Manifest(object o) => ByType[o.GetType()].Manifest;

    public override byte[] ToBinary(object obj) => ByType[obj.GetType()].Write(obj);

    public override object FromBinary(byte[] bytes, string manifest) =>
        ByManifest.TryGetValue(manifest, out Codec? codec)
            ? codec.Read(bytes)
            : throw new SerializationException(
                $"'{Faults.Cut(manifest, 80)}' comes from an earlier or a later version of DtiCluster. Give every node the same."
            );

    private sealed record Codec(string Manifest, Type Type, Func<object, byte[]> Write, Func<byte[], object> Read)
    {
        public static Codec Of<TWire, T>(
            string name,
            MessageParser<TWire> parser,
            Func<TWire, T> fromWire,
            Func<T, TWire> toWire
        )
            where TWire : IMessage<TWire>
            where T : IWireMessage =>
            new(
                ManifestPrefix + name,
                typeof(T),
                message => toWire((T)message).ToByteArray(),
                bytes => fromWire(parser.ParseFrom(bytes))
            );
    }
}
