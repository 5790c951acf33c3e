using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Configuration;
using Akka.Serialization;

namespace DtiCluster.Engine.Wire;

/// <summary>
/// Takes over the id of one of Akka's own serializers, so that messages with that id are never deserialized.
/// </summary>
internal abstract class RefusingSerializer(ExtendedActorSystem system, int id) : Serializer(system)
{
    public override int Identifier => id;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) =>
        throw new SerializationException($"{obj.GetType()} is not a message of DtiCluster.");

    public override object FromBinary(byte[] bytes, Type type) =>
        throw new SerializationException($"Messages for serializer {id} are refused.");
}

/// <remarks>Akka passes the settings of the serializer that this one replaces.</remarks>
internal sealed class RefusedJson : RefusingSerializer
{
    public RefusedJson(ExtendedActorSystem system, Config _)
        : base(system, 1) { }
}

internal sealed class RefusedDeployment(ExtendedActorSystem system) : RefusingSerializer(system, 3);
