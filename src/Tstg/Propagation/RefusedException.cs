using Tstg.Propagation.Control;

namespace Tstg.Propagation;

/// <summary>
/// A run cannot start: it is too large or hopeless, or its settings contradict each other. The message gives the cause and a
/// remedy.
/// </summary>
public sealed class RefusedException : Exception
{
    internal RefusedException(string message)
        : base(message)
    {
    }

    internal static RefusedException Because(Message message) => new(message.ToString());
}
