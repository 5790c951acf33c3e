using DtiCluster.Rendering.Sections;
using SkiaSharp;

namespace DtiCluster.Rendering.Layers;

internal interface ILayer
{
    /// <param name="canvas">A canvas in the cut's coordinates, which are mm from the top left corner.</param>
    void Draw(SKCanvas canvas, Cut cut, double pixelsPerMm);
}
