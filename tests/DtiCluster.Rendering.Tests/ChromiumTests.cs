using System.Net;
using System.Net.Sockets;

namespace DtiCluster.Rendering.Tests;

/// <summary>Checks that the fixture detects errors in a page, which all page tests rely on.</summary>
public sealed class ChromiumTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableTheory]
    [InlineData("<script>console.error('oh')</script>", "console: oh")]
    [InlineData("<img src='{0}a.png'>", "outside request")]
    public async Task A_faulty_page_fails_its_visit(string html, string fault)
    {
        Surroundings.Require("chromium");
        using var folder = new TempFolder();
        using var outsider = new TcpListener(IPAddress.Loopback, 0);
        outsider.Start();
        string page = folder.Write("page.html", html.Replace("{0}", $"http://{outsider.LocalEndpoint}/"));
        Exception failure = await Record.ExceptionAsync(() => chromium.Visit(page, opened => opened.TitleAsync()));
        Assert.Contains(fault, failure.Message);
        Assert.False(outsider.Pending());
    }
}
