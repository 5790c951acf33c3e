using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Wire.Generated;
using Google.Protobuf.Reflection;

namespace DtiCluster.Engine.Wire;

/// <summary>
/// Protobuf for every <see cref="IWireMessage"/>. The manifest is the message's full name, which holds the version.
/// </summary>
internal sealed class WireSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    /// <summary>Stored with every event in the journal.</summary>
    public const int Id = 7301;

    private static readonly Dictionary<Type, MessageDescriptor> Descriptors = typeof(IWireMessage)
        .Assembly.GetTypes()
        .Where(type => type.IsClass && type.IsAssignableTo(typeof(IWireMessage)))
        .ToDictionary(
            type => type,
            type =>
                MessagesReflection.Descriptor.FindTypeByName<MessageDescriptor>(type.Name)
                ?? throw new InvalidOperationException($"messages.proto has no {type.Name}.")
        );

    private readonly Dictionary<string, RecordMap> maps = Descriptors.ToDictionary(
        pair => pair.Value.FullName,
        pair => new RecordMap(pair.Key, pair.Value)
    );

    public override int Identifier => Id;

    public override string Manifest(object o) => Descriptors[o.GetType()].FullName;

    public override byte[] ToBinary(object obj) => maps[Manifest(obj)].Write(obj);

    public override object FromBinary(byte[] bytes, string manifest) =>
        maps.TryGetValue(manifest, out RecordMap? map)
            ? map.Read(bytes)
            : throw new SerializationException(
                $"'{Faults.Cut(manifest, 80)}' comes from a later version of DtiCluster. Upgrade this node."
            );
}
