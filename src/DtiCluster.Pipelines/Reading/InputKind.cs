using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Reading;

/// <summary>A kind of value that is read from the scan's own files, unless an earlier step has given it.</summary>
internal interface IInputKind
{
    /// <summary>The files whose contents determine the value. None if the scan lacks it.</summary>
    IEnumerable<string> FilesOf(ScanSetting setting);

    /// <summary>The memory that reading the value takes, from headers alone.</summary>
    Footprint Plan(ScanSetting setting);

    /// <summary>Null if the scan has no such value.</summary>
    object? Read(ScanSetting setting, Tiles tiles, Findings findings);
}

/// <summary>Each role of a scan's files, such as its mask, is one such kind, which finds and reads its own files.</summary>
internal abstract class InputKind<T>(string name) : ValueKind<T>(name), IInputKind
    where T : class
{
    public virtual IEnumerable<string> FilesOf(ScanSetting setting) => setting.Reader.Files;

    public Footprint Plan(ScanSetting setting) => IsPresent(setting) ? FootprintOf(setting) : default;

    public object? Read(ScanSetting setting, Tiles tiles, Findings findings) =>
        IsPresent(setting) ? Load(setting, tiles, findings) : null;

    protected abstract bool IsPresent(ScanSetting setting);

    protected abstract Footprint FootprintOf(ScanSetting setting);

    protected abstract T Load(ScanSetting setting, Tiles tiles, Findings findings);
}
