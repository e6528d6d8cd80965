using System.Numerics;
using Tstg.Numerics;

namespace Tstg.Gaussians;

/// <summary>
/// u(x) = (πε)^(−d/4) (det Q)^(−1/2) exp(i/ε [½ yᵀPQ⁻¹y + pᵀy + S]) with y = x − q, which is <see cref="Phase"/> times
/// <see cref="Packet"/>.
/// </summary>
public sealed class ThawedGaussian
{
    private readonly Complex[,] _q;
    private readonly Complex[,] _p;

    internal ThawedGaussian(
        double[] position, double[] momentum, Complex[,] q, Complex[,] p, double action, Complex turn, double epsilon)
    {
        (_q, _p, Action) = (q, p, action);
        Complex[,] width = SmallMatrix.Multiply(p, SmallMatrix.Invert(q).Inverse);
        Packet = new(position, momentum, SmallMatrix.Create(position.Length, (i, j) => (width[i, j] + width[j, i]) / 2), epsilon);
        Phase = turn * Complex.FromPolarCoordinates(1, action / epsilon);
    }

    /// <summary>The packet with the centre (q, p) and the width C = PQ⁻¹.</summary>
    public GaussianPacket Packet { get; }

    /// <summary>exp(iS/ε − i/2 · arg det Q), with the argument followed continuously from the start.</summary>
    public Complex Phase { get; }

    /// <summary>The action S.</summary>
    public double Action { get; }

    /// <summary>A copy of Hagedorn's matrix Q.</summary>
    public Complex[,] Q => (Complex[,])_q.Clone();

    /// <summary>A copy of Hagedorn's matrix P.</summary>
    public Complex[,] P => (Complex[,])_p.Clone();
}
