using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace DtiCluster.Engine.Wire;

/// <summary>
/// Copies between an immutable record and the Protobuf message of the same name, property by field. Making one fails
/// unless the two agree, so nothing can be dropped on the way unnoticed.
/// </summary>
internal sealed class RecordMap
{
    private readonly Type type;
    private readonly MessageDescriptor descriptor;
    private readonly Pair[] pairs;

    public RecordMap(Type type, MessageDescriptor descriptor)
    {
        this.type = type;
        this.descriptor = descriptor;
        PropertyInfo[] properties =
        [
            .. type.GetProperties(BindingFlags.Public | BindingFlags.Instance).Where(property => property.CanWrite),
        ];
        IList<FieldDescriptor> fields = descriptor.Fields.InFieldNumberOrder();
        if (
            !properties
                .Select(property => property.Name)
                .Order()
                .SequenceEqual(fields.Select(field => field.PropertyName).Order())
        )
            throw new InvalidOperationException(
                $"The properties of {type.Name} are not the fields that messages.proto gives it."
            );
        pairs = [.. fields.Select(field => new Pair(type.GetProperty(field.PropertyName)!, field))];
    }

    public byte[] Write(object record) => ToMessage(record).ToByteArray();

    public object Read(byte[] bytes) => ToRecord(descriptor.Parser.ParseFrom(bytes));

    private IMessage ToMessage(object record)
    {
        var message = (IMessage)Activator.CreateInstance(descriptor.ClrType)!;
        foreach (Pair pair in pairs)
            pair.Write(record, message);
        return message;
    }

    private object ToRecord(IMessage message)
    {
        object record = RuntimeHelpers.GetUninitializedObject(type);
        foreach (Pair pair in pairs)
            pair.Read(message, record);
        return record;
    }

    private sealed class Pair
    {
        private readonly PropertyInfo property;
        private readonly FieldDescriptor field;
        private readonly Type valueType;
        private readonly RecordMap? nested;

        public Pair(PropertyInfo property, FieldDescriptor field)
        {
            this.property = property;
            this.field = field;

            // The element of a list, or what a nullable holds.
            valueType = property.PropertyType.GenericTypeArguments is [var inner] ? inner : property.PropertyType;
            nested = field.FieldType == FieldType.Message ? new(valueType, field.MessageType) : null;
        }

        public void Write(object record, IMessage message)
        {
            if (property.GetValue(record) is not { } value)
                return;
            if (!field.IsRepeated)
            {
                field.Accessor.SetValue(message, ToWire(value));
                return;
            }

            var list = (IList)field.Accessor.GetValue(message);
            foreach (object element in (IEnumerable)value)
                list.Add(ToWire(element));
        }

        public void Read(IMessage message, object record)
        {
            if (field.IsRepeated)
            {
                var list = (IList)field.Accessor.GetValue(message);
                var elements = Array.CreateInstance(valueType, list.Count);
                for (int i = 0; i < list.Count; i++)
                    elements.SetValue(FromWire(list[i]!), i);
                property.SetValue(record, elements);
            }
            else if (!field.HasPresence || field.Accessor.HasValue(message))
            {
                property.SetValue(record, FromWire(field.Accessor.GetValue(message)));
            }
        }

        private object ToWire(object value) =>
            value switch
            {
                DateTimeOffset time => (time - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond,
                Enum => Enum.ToObject(field.EnumType.ClrType, value),
                _ => nested?.ToMessage(value) ?? value,
            };

        private object FromWire(object value) =>
            value switch
            {
                long micros when valueType == typeof(DateTimeOffset) => DateTimeOffset.UnixEpoch.AddTicks(
                    micros * TimeSpan.TicksPerMicrosecond
                ),
                Enum => Enum.ToObject(valueType, value),
                _ => nested?.ToRecord((IMessage)value) ?? value,
            };
    }
}
