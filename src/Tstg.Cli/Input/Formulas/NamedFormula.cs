using Tstg.Potentials;

namespace Tstg.Cli.Input.Formulas;

/// <summary>A formula of the problem file under its key, with its text as typed.</summary>
internal sealed record NamedFormula(string Name, string Text, Formula Formula);
