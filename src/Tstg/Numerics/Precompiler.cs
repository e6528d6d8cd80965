using System.Reflection;
using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>
/// Inner loops are compiled when first called, for this machine's vectors, and every thread waits meanwhile. In a short run that
/// is a good part of the time, so another core does it while the run is still being set up.
/// </summary>
internal static class Precompiler
{
    private const BindingFlags Declared =
        BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    private static int _started;

    /// <summary>Compiles the inner loops of these types and of those nested in them, once in the life of the process.</summary>
    public static void Start(params Type[] types)
    {
        if (Interlocked.Exchange(ref _started, 1) == 0)
        {
            new Thread(() => Array.ForEach(types, Compile)) { IsBackground = true }.Start();
        }
    }

    /// <summary>A type or method with an inner loop is generic in the lanes, if in anything.</summary>
    private static void Compile(Type definition)
    {
        Type type = definition.IsGenericTypeDefinition ? definition.MakeGenericType(Lanes.Register) : definition;
        foreach (MethodInfo method in type.GetMethods(Declared))
        {
            if (method.MethodImplementationFlags.HasFlag(MethodImplAttributes.AggressiveOptimization))
            {
                MethodInfo closed = method.IsGenericMethodDefinition ? method.MakeGenericMethod(Lanes.Register) : method;
                RuntimeHelpers.PrepareMethod(
                    closed.MethodHandle, type.IsGenericType || closed.IsGenericMethod ? [Lanes.Register.TypeHandle] : null);
            }
        }

        Array.ForEach(
            definition.GetNestedTypes(BindingFlags.NonPublic).Where(nested => !nested.Name.Contains('<')).ToArray(), Compile);
    }
}
