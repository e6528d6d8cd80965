using Tstg.Propagation.Driver;

namespace Tstg.Propagation;

/// <summary>A run cannot start: it is too large or hopeless, or its settings contradict each other.</summary>
/// <param name="message">The cause and a remedy.</param>
public sealed class RefusedException(string message) : Exception(message)
{
    internal static RefusedException Because(Message message) => new(message.ToString());
}
