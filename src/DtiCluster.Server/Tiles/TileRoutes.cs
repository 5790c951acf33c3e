using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Tiles;
using DtiCluster.Server.Guards;

namespace DtiCluster.Server.Tiles;

/// <summary>
/// Serves tiles to the other members of a worker group. The response waits until this member has reached the round.
/// </summary>
internal static class TileRoutes
{
    public const string Prefix = "/tiles";

    public static void MapTiles(this WebApplication app, TileStore store) =>
        app.MapPeerGroup(Prefix)
            .MapGet(
                "/{grant}/{round:int}/{visitor:int}",
                async (string grant, int round, int visitor, HttpContext context) =>
                {
                    if (PartList.Parse(context.Request.Headers[PartList.Header].ToString()) is not { } parts)
                    {
                        context.Response.StatusCode = StatusCodes.Status400BadRequest;
                        return;
                    }

                    CancellationToken gone = context.RequestAborted;
                    try
                    {
                        await store.Serve(
                            new(grant, round, visitor, parts),
                            part => TileFrames.Write(context.Response.Body, part, gone),
                            gone
                        );
                    }
                    catch (TransferException) when (!context.Response.HasStarted)
                    {
                        context.Response.StatusCode = StatusCodes.Status410Gone;
                    }
                    catch (Exception fault) when (fault is TransferException or OperationCanceledException)
                    {
                        context.Abort();
                    }
                }
            );
}
