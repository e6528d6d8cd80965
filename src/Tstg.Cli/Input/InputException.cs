namespace Tstg.Cli.Input;

/// <summary>Something that the user must change. The message gives the cause and a remedy.</summary>
internal sealed class InputException(string message, Place? place = null) : Exception(message)
{
    public Place? Place => place;
}
