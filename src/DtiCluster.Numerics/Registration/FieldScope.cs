using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>Creates fields and views, and frees them all when it is disposed.</summary>
internal sealed class FieldScope<TField>(ITiles<TField> tiles) : IDisposable
    where TField : class, IVolume
{
    private readonly Stack<TField> fields = [];

    public ITiles<TField> Tiles => tiles;

    public TField Map(Shape shape, int channels, Action<int, Slice> kernel) => Keep(tiles.Map(shape, channels, kernel));

    public TField Zeros(Shape shape, int channels) => Map(shape, channels, (_, _) => { });

    public TField ExchangeHalos(TField field, int reach) => Keep(tiles.ExchangeHalos(field, reach));

    public TField GatherAll(TField field) => Keep(tiles.Gather(field, Enumerable.Range(0, field.Shape.Depth)));

    public TField Keep(TField field)
    {
        fields.Push(field);
        return field;
    }

    public void Dispose()
    {
        while (fields.TryPop(out TField? field))
            tiles.Free(field);
    }
}
