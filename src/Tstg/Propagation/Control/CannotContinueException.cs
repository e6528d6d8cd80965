namespace Tstg.Propagation.Control;

/// <summary>Ends a run before its end time. The message names the cause and what would help.</summary>
internal sealed class CannotContinueException(Message message) : Exception(message.ToString());
