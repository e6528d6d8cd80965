using System.Numerics;
using Tstg.Numerics;

namespace Tstg.Tests.Numerics;

public class WideMathTests
{
    [Fact]
    public void SinesAndCosinesAreExactToRoundingAtAnySize()
    {
        var random = new Random(1);
        for (int n = 0; n < 20_000; n++)
        {
            double angle = random.Between(-1, 1) * Math.Pow(10, random.Between(-3, 12));
            Check<Lanes128>(angle);
            Check<Lanes256>(angle);
            Check<Lanes512>(angle);
        }

        static void Check<T>(double angle)
            where T : unmanaged, ILanes<T>
        {
            var (sin, cos) = T.SinCos(T.All(angle));
            OnGrid.AssertNear(Complex.FromPolarCoordinates(1, angle), new(T.Largest(cos), T.Largest(sin)), 6e-16);
        }
    }
}
