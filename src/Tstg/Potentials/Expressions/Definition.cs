namespace Tstg.Potentials.Expressions;

/// <summary>A named formula, with its key read as <c>name ["(" name {"," name} ")"]</c>.</summary>
internal sealed class Definition
{
    private readonly string _text;

    public Definition(string key, string text)
    {
        (Key, _text) = (key, text);
        List<Token> heading = Heading();
        string[] names = [.. heading.Where(token => token.Kind == Token.Name).Select(token => token.Text)];
        string arguments = names.Length > 1 ? $"({string.Join(',', names[1..])})" : "";
        if (names.Length == 0 || string.Concat(heading.Select(token => token.Text)) != names[0] + arguments)
        {
            throw Malformed();
        }

        (Name, Arguments) = (names[0], names[1..]);
        if (Arguments.Distinct().Count() < Arguments.Length)
        {
            throw new FormulaException($"'{key}' has two arguments of one name. Rename one of them.", -1, key);
        }
    }

    public string Key { get; }

    public string Name { get; }

    public string[] Arguments { get; }

    /// <summary>Threads that race here read equal lists.</summary>
    public List<Token> Tokens => field ??= Lexer.Read(_text);

    private List<Token> Heading()
    {
        try
        {
            return Lexer.Read(Key);
        }
        catch (FormulaException)
        {
            throw Malformed();
        }
    }

    private FormulaException Malformed() =>
        new($"'{Key}' cannot be defined. Write a name, as in R, or a name with those of its arguments, as in J(x, y).", -1, Key);
}
