using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace DtiCluster.Server.Api;

/// <summary>The parts of the OpenAPI document that do not follow from the routes.</summary>
internal static class ApiDescription
{
    private const string Scheme = "token";

    public static void Configure(OpenApiOptions options) =>
        options.AddDocumentTransformer(
            (document, _, _) =>
            {
                document.Info = new() { Title = Product.Name, Version = "1" };
                document.Servers = [];
                document.AddComponent(
                    Scheme,
                    new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" }
                );
                document.Security = [new() { [new OpenApiSecuritySchemeReference(Scheme, document)] = [] }];
                return Task.CompletedTask;
            }
        );
}
