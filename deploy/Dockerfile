# From the top of the checkout:  docker build -f deploy/Dockerfile -t dticluster:0.3.0 .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY global.json .editorconfig Directory.Build.props Directory.Packages.props ./
COPY config config
COPY src src
RUN dotnet publish src/DtiCluster.Cli --use-current-runtime --no-self-contained -p:PublishReadyToRun=true --output /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
ENV PATH="/app:$PATH"
# The base image's user, by number, so that Kubernetes can tell that it is not root.
USER 1654:1654
WORKDIR /data
EXPOSE 4053 8443
ENTRYPOINT ["dticluster"]
