using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.Serialization;
using System.Text.Json;
using Akka.Actor;
using Akka.Configuration;
using Akka.TestKit.Xunit2;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Nodes;
using DtiCluster.Engine.Wire;

namespace DtiCluster.Engine.Tests.Wire;

public sealed class WireSerializerTests() : TestKit(ConfigurationFactory.ParseString(NodeWiring.Hocon))
{
    private static readonly Type[] Types =
    [
        .. typeof(IWireMessage).Assembly.GetTypes(),
        .. typeof(Product).Assembly.GetTypes(),
    ];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_message_arrives_as_it_was_sent(bool sparse)
    {
        var random = new Random(1);
        Assert.All(Types.Where(type => type.IsClass && type.IsAssignableTo(typeof(IWireMessage))), type =>
            AssertRoundTrip(Sample(type, random, sparse))
        );
    }

    [Fact]
    public void Every_member_of_an_enum_keeps_its_meaning()
    {
        var load = new WorkerLoad(0, 0, 0, 0);
        var job = new JobView("a", default, "in", "out", DateTimeOffset.UnixEpoch, null, new(), null, null, 0, 0);
        object[] messages =
        [
            .. Enum.GetValues<Ending>().Select(ending => new TaskEnded(0, ending)),
            .. Enum.GetValues<ItemStatus>().Select(status => new ItemSettled(0, "a", new(status, null, []))),
            .. Enum.GetValues<NodeStatus>().Select(status => new WorkerList([new("a", new(1, 1), status, load)])),
            .. Enum.GetValues<JobState>().Select(state => new JobList(1, [job with { State = state }])),
            .. Enum.GetValues<SubjectState>().Select(state => new GetSubjects("a", 0, 1, state)),
        ];
        Assert.All(messages, AssertRoundTrip);
    }

    /// <summary>An empty step means that the item has started, and null that it waits for workers.</summary>
    [Fact]
    public void An_empty_step_differs_from_none() => AssertRoundTrip(new ItemProgress(0, "", 0));

    [Fact]
    public void The_json_fallback_is_refused_on_receipt_and_on_sending()
    {
        Assert.Throws<SerializationException>(() =>
            Sys.Serialization.Deserialize("""{"$type":"System.Version"}"""u8.ToArray(), 1, "")
        );
        Assert.Throws<SerializationException>(() => Sys.Serialization.Serialize(new Version(1, 2)));
    }

    [Fact]
    public void A_later_version_is_refused_clearly() =>
        Assert.Contains(
            "later version",
            Assert
                .Throws<SerializationException>(() =>
                    new WireSerializer((ExtendedActorSystem)Sys).FromBinary([], "dticluster.v2.JobAccepted")
                )
                .Message
        );

    private void AssertRoundTrip(object sent)
    {
        var serializer = Assert.IsType<WireSerializer>(Sys.Serialization.FindSerializerFor(sent));
        object received = Sys.Serialization.Deserialize(
            serializer.ToBinary(sent),
            WireSerializer.Id,
            serializer.Manifest(sent)
        );
        Assert.Equal(JsonSerializer.Serialize(sent), JsonSerializer.Serialize(received));
    }

    /// <param name="sparse">Whether to omit every optional member.</param>
    private static object Sample(Type type, Random random, bool sparse)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (type.IsEnum)
            return Enum.ToObject(type, 1);
        if (type == typeof(DateTimeOffset))
            return DateTimeOffset.UnixEpoch.AddSeconds(random.Next());

        if (type.IsPrimitive || type == typeof(string))
            return Convert.ChangeType(sparse ? 0 : random.Next(), type, null);
        if (type.GenericTypeArguments is [var element])
        {
            var list = Array.CreateInstance(element, sparse ? 1 : 2);
            for (int i = 0; i < list.Length; i++)
                list.SetValue(Sample(element, random, sparse), i);
            return list;
        }

        object record = RuntimeHelpers.GetUninitializedObject(type);
        foreach (
            PropertyInfo property in type.GetProperties(BindingFlags.Public | BindingFlags.Instance)
                .Where(found => found.CanWrite)
        )
        {
            if (!sparse || new NullabilityInfoContext().Create(property).ReadState != NullabilityState.Nullable)
                property.SetValue(record, Sample(property.PropertyType, random, sparse));
        }

        return record;
    }
}
