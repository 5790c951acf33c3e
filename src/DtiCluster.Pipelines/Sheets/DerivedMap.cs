using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Sheets;

/// <summary>An image that a step makes from the tensors and hands on, and how it is shown.</summary>
/// <param name="Draw">Given its sections, and the ends of the colour bar if the user has chosen them.</param>
internal sealed record DerivedMap(ValueKind<Field> Kind, Func<Section[], (double, double)?, Column> Draw)
{
    public DerivedMap(string name, int channels, string madeBy, Func<Section[], (double, double)?, Column> draw)
        : this(
            new(name)
            {
                DerivedFrom = Kinds.Tensors,
                MadeBy = madeBy,
                Size = Kinds.Channels(channels),
            },
            draw
        ) { }

    /// <summary>As files and parameters have it.</summary>
    public string Name => Kind.Name;
}
