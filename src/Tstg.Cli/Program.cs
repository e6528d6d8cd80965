using Tstg.Cli.Commands;

MemoryBudget.OwnsProcess = true;
return Tool.Run(args, new Terminal(Console.Out, Console.Error, interactive: !Console.IsErrorRedirected));
