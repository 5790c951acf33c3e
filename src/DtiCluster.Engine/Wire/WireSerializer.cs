using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using DtiCluster.Engine.Messages;
using Google.Protobuf;
using Proto = DtiCluster.Engine.Wire.Generated;

namespace DtiCluster.Engine.Wire;

/// <summary>
/// Serializes every <see cref="IWireMessage"/> as the Protobuf message of the same name. The manifest holds that name
/// and the version of the format.
/// </summary>
internal sealed class WireSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    /// <summary>The serializer's id, which is stored with every event in the journal.</summary>
    public const int Id = 7301;

    private const string ManifestPrefix = "dticluster.v1.";
    private const int MaxQuotedLength = 80;

    /// <summary>Messages that were released under another name, which journals and older nodes still use.</summary>
    private static readonly Dictionary<string, string> ReleasedNames = new()
    {
        [nameof(CancellationRequested)] = "CancelJob",
        [nameof(CancelJob)] = "RequestCancellation",
        [nameof(RelayAlive)] = "GateOpen",
    };

    private static readonly Dictionary<string, MessageParser> Parsers =
        Proto.MessagesReflection.Descriptor.MessageTypes.ToDictionary(
            message => ManifestOf(message.Name),
            message => message.Parser
        );

    public override int Identifier => Id;

    public override string Manifest(object o) => ManifestOf(o.GetType().Name);

    public override byte[] ToBinary(object obj) =>
        obj switch
        {
            JobEnded ended => MessageWriter.ToWire(ended.Result).ToByteArray(),
            EndJob end => MessageWriter.ToWire(end.Result).ToByteArray(),
            _ => MessageWriter.ToWire((IWireMessage)obj).ToByteArray(),
        };

    public override object FromBinary(byte[] bytes, string manifest) =>
        manifest switch
        {
            ManifestPrefix + nameof(JobEnded) => new JobEnded(ReadResult(bytes)),
            ManifestPrefix + nameof(EndJob) => new EndJob(ReadResult(bytes)),
            _ when Parsers.TryGetValue(manifest, out MessageParser? parser) => MessageReader.FromWire(
                parser.ParseFrom(bytes)
            ),
            _ => throw new SerializationException(
                $"The message '{Faults.Cut(manifest, MaxQuotedLength)}' comes from an earlier or a later version "
                    + "of DtiCluster. Run the same version on every node."
            ),
        };

    private static string ManifestOf(string name) => ManifestPrefix + ReleasedNames.GetValueOrDefault(name, name);

    private static JobResult ReadResult(byte[] bytes) =>
        MessageReader.FromWire(Proto.JobResult.Parser.ParseFrom(bytes));
}
