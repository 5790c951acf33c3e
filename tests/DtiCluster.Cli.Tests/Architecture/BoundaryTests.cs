using ArchUnitNET.Domain.Extensions;
using ArchUnitNET.Fluent.Slices;
using ArchUnitNET.Loader;
using ArchUnitNET.xUnit;
using DtiCluster.Contracts;
using DtiCluster.Engine.Local;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Jobs;
using static ArchUnitNET.Fluent.ArchRuleDefinition;
using Assembly = System.Reflection.Assembly;

namespace DtiCluster.Cli.Tests.Architecture;

/// <summary>Checks the boundaries that docs/architecture.md describes, in the compiled code.</summary>
public sealed class BoundaryTests
{
    private static readonly string[] ProjectNames =
    [
        .. Directory.GetDirectories(Path.Combine(Surroundings.Checkout, "src")).Select(path => Path.GetFileName(path)),
    ];

    private static readonly Lazy<ArchUnitNET.Domain.Architecture> Code = new(() =>
        new ArchLoader()
            .LoadAssemblies([
                .. ProjectNames.Select(name => Assembly.Load(name is "DtiCluster.Cli" ? "dticluster" : name)),
            ])
            .Build()
    );

    public static TheoryData<string> Projects => [.. ProjectNames];

    [Fact]
    public void The_engine_references_only_the_contracts_and_the_pipelines_reference_no_actors()
    {
        static string[] References(System.Type type) =>
            [.. type.Assembly.GetReferencedAssemblies().Select(name => name.Name!)];

        Assert.Equal(
            ["DtiCluster.Contracts"],
            References(typeof(LocalEngine)).Where(name => name.StartsWith("Dti", StringComparison.Ordinal))
        );
        Assert.All(References(typeof(IWorkload)), name => Assert.StartsWith("System", name, StringComparison.Ordinal));
        Assert.DoesNotContain(References(typeof(Workload)), name => name is "Akka" or "DtiCluster.Engine");
    }

    /// <summary>
    /// Each folder is a namespace, and the project's top folder counts as one. Numerics is the exception: its top
    /// namespace is the public API, which holds both the options of kernels and the classes that call them.
    /// </summary>
    [Theory]
    [MemberData(nameof(Projects))]
    public void Folders_have_no_cyclic_dependencies(string project) =>
        NoCyclesIn(project is "DtiCluster.Numerics" ? $"{project}." : project).Check(Code.Value);

    [Fact]
    public void A_cycle_is_found()
    {
        string folder = typeof(Cycle.OuterType).Namespace!;
        var tests = new ArchLoader().LoadNamespacesWithinAssembly(typeof(BoundaryTests).Assembly, folder).Build();
        Assert.Contains(
            "Cycle found",
            Assert.Throws<FailedArchRuleException>(() => NoCyclesIn(folder).Check(tests)).Message
        );
    }

    /// <summary>Steps communicate only through values, so no other type, step or not, needs a step's class.</summary>
    [Fact]
    public void No_type_refers_to_a_step()
    {
        var steps = Classes()
            .That()
            .AreAssignableTo(typeof(Step))
            .And()
            .AreSealed()
            .GetObjects(Code.Value)
            .ToHashSet<ArchUnitNET.Domain.IType>();
        Assert.NotEmpty(steps);

        string[] offenders =
        [
            .. (
                from type in Code.Value.Types
                from used in type.Dependencies.Select(dependency => dependency.Target)
                where steps.Contains(used) && type.FullName.Split('+')[0] != used.FullName
                select $"{type.Name} refers to {used.Name}"
            ).Distinct(),
        ];
        Assert.True(offenders.Length == 0, string.Join('\n', offenders));
    }

    [Fact]
    public void Nothing_outside_the_steps_folder_depends_on_it()
    {
        const string Steps = @"^DtiCluster\.Pipelines\.Steps(\.|$)";
        Types()
            .That()
            .ResideInAssembly(typeof(Workload).Assembly)
            .And()
            .DoNotResideInNamespaceMatching(Steps)
            .Should()
            .NotDependOnAny(Types().That().ResideInNamespaceMatching(Steps))
            .Check(Code.Value);
    }

    /// <summary>These methods would corrupt s3://bucket/key. StoragePath has replacements for them.</summary>
    [Theory]
    [InlineData("DtiCluster.Formats")]
    [InlineData("DtiCluster.Pipelines")]
    public void Paths_that_may_be_URLs_are_not_passed_to_file_system_methods(string project) =>
        Assert.Empty(CallersOfPathMethods(project));

    [Fact]
    public void A_call_of_those_methods_is_found() => Assert.NotEmpty(CallersOfPathMethods("DtiCluster.Storage"));

    private static IEnumerable<string> CallersOfPathMethods(string project) =>
        from type in Code.Value.Types
        where type.FullName.StartsWith($"{project}.", StringComparison.Ordinal)
        from method in type.GetCalledMethods()
        where method.DeclaringType.FullName == typeof(Path).FullName
        where method.Name.Split('(')[0] is nameof(Path.GetDirectoryName) or nameof(Path.GetFullPath)
        select type.FullName;

    private static SliceRule NoCyclesIn(string prefix) =>
        SliceRuleDefinition.Slices().Matching($"{prefix}(**)").Should().BeFreeOfCycles();
}
