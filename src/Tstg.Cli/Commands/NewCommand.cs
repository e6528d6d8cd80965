using System.CommandLine;
using System.Text;
using Tstg.Cli.Input;
using Tstg.Cli.Output;

namespace Tstg.Cli.Commands;

/// <summary>tstg new. An example is NAME.toml, whose first line describes it, with any data files named NAME.*.</summary>
internal static class NewCommand
{
    private const string Folder = "examples/";

    public static Command Create(Terminal terminal)
    {
        Argument<string?> example =
            new("EXAMPLE") { Arity = ArgumentArity.ZeroOrOne, Description = "Leave it out to list the examples." };
        Command command = new("new", "Write a commented example problem into the current folder.") { example };
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(example) is { } name)
            {
                string[] written = Write(name.Replace(".toml", ""), ".");
                terminal.Say($"Wrote {string.Join(" and ", written)}. Next: tstg run {Path.ChangeExtension(name, "toml")}");
                return;
            }

            foreach (string known in Examples())
            {
                string title = Encoding.UTF8.GetString(Resources.Read($"{Folder}{known}.toml"))
                    .Split('\n')[0].Trim('#', ' ', '\r');
                terminal.Output.WriteLine($"{known,-18} {title}");
            }

            terminal.Say("Write one with: tstg new EXAMPLE");
        });
        return command;
    }

    public static string[] Examples() =>
        [.. Files().Where(file => Path.GetExtension(file) == ".toml").Select(file => file[..^5])];

    public static string[] Write(string example, string folder)
    {
        if (!Examples().Contains(example))
        {
            throw new InputException($"There is no example '{example}'. {Spelling.Advice(example, Examples())}");
        }

        string[] files = [.. Files().Where(file => Path.GetFileNameWithoutExtension(file) == example)];
        if (files.FirstOrDefault(file => Path.Exists(Path.Combine(folder, file))) is { } existing)
        {
            throw new InputException($"'{existing}' exists already. Rename or remove it, or change to another folder.");
        }

        Array.ForEach(files, file => File.WriteAllBytes(Path.Combine(folder, file), Resources.Read(Folder + file)));
        return files;
    }

    private static IEnumerable<string> Files() =>
        Resources.Names.Where(name => name.StartsWith(Folder, StringComparison.Ordinal)).Select(name => name[Folder.Length..])
            .Order();
}
