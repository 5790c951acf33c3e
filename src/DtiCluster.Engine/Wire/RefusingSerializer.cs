using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;

namespace DtiCluster.Engine.Wire;

/// <summary>Takes the id of one of Akka's own serializers, so that what arrives under that id is never read.</summary>
internal abstract class RefusingSerializer(ExtendedActorSystem system, int id) : Serializer(system)
{
    public override int Identifier => id;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) => throw new SerializationException($"{obj.GetType()} is not a message of DtiCluster.");

    public override object FromBinary(byte[] bytes, Type type) => throw new SerializationException($"Messages for serializer {id} are refused.");
}

internal sealed class RefusedJson(ExtendedActorSystem system) : RefusingSerializer(system, 1);

internal sealed class RefusedDeployment(ExtendedActorSystem system) : RefusingSerializer(system, 3);
