using LinqToDB;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace DtiCluster.Engine.Nodes;

/// <summary>The location of the journal. It is not a record, so that printing it cannot reveal a password.</summary>
internal sealed class JournalPlace
{
    private const string Example = "Write it like Host=db;Database=dticluster;Username=dticluster;Password=secret.";

    private const string FileName = "journal.db";

    private JournalPlace(string? folder, string connection)
    {
        Folder = folder;
        Connection = connection;
    }

    /// <summary>The folder of an SQLite journal; null for PostgreSQL.</summary>
    public string? Folder { get; }

    public string Connection { get; }

    public string Provider => Folder is null ? ProviderName.PostgreSQL95 : ProviderName.SQLiteMS;

    /// <param name="state">A folder, or a PostgreSQL connection string, which is never quoted in a message.</param>
    public static JournalPlace Parse(string state)
    {
        if (state.Contains("://", StringComparison.Ordinal) && !state.Contains(';', StringComparison.Ordinal))
            throw new InputException("--state", "a URL is not a connection string", Example);
        if (!state.Contains('=', StringComparison.Ordinal))
        {
            string folder = Path.GetFullPath(state);
            return new(
                folder,
                new SqliteConnectionStringBuilder
                {
                    DataSource = Path.Combine(folder, FileName),
                    Pooling = false,
                }.ConnectionString
            );
        }

        try
        {
            // By default Npgsql tries Kerberos, and logs an error on every machine that lacks it.
            var connection = new NpgsqlConnectionStringBuilder($"GSS Encryption Mode=Disable;Timeout=5;{state}");
            return connection.Host is null
                ? throw new InputException("--state", "the connection string names no host", Example)
                : new(null, connection.ConnectionString);
        }
        catch (Exception fault)
            when (fault is ArgumentException or FormatException or KeyNotFoundException or OverflowException)
        {
            throw new InputException("--state", "it is not a valid PostgreSQL connection string", Example);
        }
    }

    /// <summary>
    /// Opens an SQLite journal for writing once, so that a coordinator that could accept no job never reports ready.
    /// PostgreSQL is not checked, since a database server may well start after the coordinator.
    /// </summary>
    public void CheckUsable()
    {
        if (Folder is null)
            return;
        try
        {
            using var connection = new SqliteConnection(Connection);
            connection.Open();
            using SqliteCommand write = connection.CreateCommand();
            write.CommandText = "BEGIN IMMEDIATE; CREATE TABLE probe (id); ROLLBACK;";
            write.ExecuteNonQuery();
        }
        catch (SqliteException fault)
        {
            throw new InputException(
                Path.Combine(Folder, FileName),
                $"the journal cannot be used ({fault.Message.TrimEnd('.')})",
                "Give a --state folder on a local disk that you may write to, or move a damaged journal away."
            );
        }
        catch (TypeInitializationException fault)
            when (fault.GetBaseException() is DllNotFoundException or BadImageFormatException)
        {
            throw new InputException(
                "--state",
                "the SQLite library that comes with the program cannot be loaded",
                "On Linux it needs glibc 2.28 or later. Reinstall the program, or give a PostgreSQL connection string."
            );
        }
    }
}
