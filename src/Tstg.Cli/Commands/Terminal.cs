using Spectre.Console;

namespace Tstg.Cli.Commands;

/// <summary>Where a command's answer goes, and where its progress and messages go.</summary>
internal sealed class Terminal(TextWriter output, TextWriter messages, bool interactive)
{
    private Action<string>? _aboveBar;

    public TextWriter Output => output;

    public TextWriter Messages => messages;

    /// <summary>Control characters from a user's file must not drive the terminal.</summary>
    public static string Printable(string text) =>
        new(Array.ConvertAll(text.ToCharArray(), c => char.IsControl(c) && c != '\n' ? '\uFFFD' : c));

    public void Say(string message)
    {
        try
        {
            (_aboveBar ?? messages.WriteLine)(Printable(message));
        }
        catch (IOException)
        {
            // After a hang-up nobody is listening, and the run still has to save itself.
        }
    }

    public void Warn(string message) => Say($"warning: {message}");

    /// <summary>Does the work, which reports the share done and a label. Only a terminal shows them.</summary>
    public void WithProgress(Action<Action<double, string>?> work)
    {
        if (interactive)
        {
            WithBar(work);
        }
        else
        {
            work(null);
        }
    }

    // A method of its own, so that Spectre is loaded only for a terminal.
    private void WithBar(Action<Action<double, string>?> work)
    {
        IAnsiConsole console =
            AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(messages), Interactive = InteractionSupport.Yes });
        _aboveBar = console.WriteLine;
        bool isDone = false;
        try
        {
            console.Progress().AutoClear(true)
                .Columns(new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn(), new TaskDescriptionColumn())
                .Start(context =>
                {
                    ProgressTask task = context.AddTask("starting", maxValue: 1);
                    work((share, label) => (task.Value, task.Description) = (share, Markup.Escape(label)));
                    isDone = true;
                });
        }
        catch (IOException) when (isDone)
        {
            // The bar cannot be cleared from a terminal that has hung up.
        }
        finally
        {
            _aboveBar = null;
        }
    }
}
