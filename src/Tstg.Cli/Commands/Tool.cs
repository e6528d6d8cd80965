using System.CommandLine;
using Tstg.Cli.Input;
using Tstg.Cli.Output;
using Tstg.Propagation;

namespace Tstg.Cli.Commands;

/// <summary>The list of commands, and the one place where failures become messages and exit codes.</summary>
internal static class Tool
{
    public static int Run(string[] arguments, Terminal terminal, CancellationToken cancellation = default)
    {
        Command tool = new("tstg", "Solves the time-dependent Schrödinger equation. Start with: tstg new")
        {
            RunCommand.Create(terminal, cancellation),
            CheckCommand.Create(terminal),
            LevelsCommand.Create(terminal, cancellation),
            NewCommand.Create(terminal),
            ReportCommand.Create(terminal),
            PaperCommand.Create(terminal, cancellation),
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
        };
        ParseResult parsed =
            tool.Parse(arguments.Length == 0 ? ["--help"] : arguments, new() { ResponseFileTokenReplacer = null });
        if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            Command command = parsed.CommandResult.Command;
            string remedy = command == tool ? "tstg --help" : $"tstg {command.Name} --help";
            return Fail(
                terminal, ExitCode.BadInput, $"{string.Join(' ', parsed.Errors.Select(error => error.Message))} See: {remedy}");
        }

        try
        {
            return parsed.Invoke(new()
            {
                Output = terminal.Output,
                Error = terminal.Messages,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            });
        }
        catch (InputException fault) when (fault.Place is { } place)
        {
            terminal.Say($"{place}: error: {fault.Message}\n{place.Excerpt()}");
            return ExitCode.BadInput;
        }
        catch (Exception fault) when (fault is InputException or RefusedException)
        {
            return Fail(terminal, ExitCode.BadInput, fault.Message);
        }
        catch (HalfReplacedException fault)
        {
            return Fail(terminal, ExitCode.Failed, fault.Message);
        }
        catch (Exception fault) when (Faults.IsFileSystem(fault))
        {
            return Fail(terminal, ExitCode.Failed, $"Cannot write: {Faults.Text(fault).TrimEnd('.')}. "
                + "Free some space, check the permissions or choose another folder. Earlier results are unchanged.");
        }
        catch (OutOfMemoryException)
        {
            return Fail(terminal, ExitCode.Failed,
                "The memory ran out. Use a smaller output grid, or allow more with --memory. Earlier results are unchanged.");
        }
        catch (Exception fault)
        {
            bool trace = Environment.GetEnvironmentVariable("TSTG_TRACE") is not null;
            string detail = trace ? $"{fault}" : $"{fault.GetType().Name}: {fault.Message}";
            return Fail(terminal, ExitCode.Failed, $"{detail}\nThis is a fault in tstg. Please report it with the problem file; "
                + "set TSTG_TRACE=1 to see where it arose.");
        }
    }

    private static int Fail(Terminal terminal, int code, string message)
    {
        terminal.Say($"error: {message}");
        return code;
    }
}
