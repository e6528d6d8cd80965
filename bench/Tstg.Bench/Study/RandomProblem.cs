using System.Numerics;
using Tstg.Gaussians;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Bench;

/// <summary>A problem of the study, drawn from its seed. Every fifth has two coordinates.</summary>
internal sealed record RandomProblem(
    int Seed, string Family, string Potential, Problem Problem, OutputTimes Times, double Tolerance)
{
    private static readonly string[] Families = ["polynomial", "morse", "cosine", "barrier"];

    public static RandomProblem Draw(int seed)
    {
        var random = new Random(seed);
        int d = seed % 5 == 4 ? 2 : 1;
        string family = Families[seed % 4];
        double epsilon = Math.Pow(10, Between(-2, 0)), tolerance = Math.Pow(10, -random.Next(3, 10));
        double[] masses = [.. Enumerable.Range(0, d).Select(_ => Math.Pow(2, Between(-1, 2)))];
        string text = Line("x");
        text += d == 1 ? "" : FormattableString.Invariant(
            $" + {Between(0.3, 0.8):F3}*y^2 + {Between(0, 0.03):F3}*y^4 + {Between(-0.3, 0.3):F3}*y*sin(x)");

        // The packet is about as wide as a ground state, within a factor of 1.5 either way.
        GaussianPacket first = Packet();
        WaveFunction initial = random.Next(3) > 0
            ? first
            : new Superposition([(1, first), (Complex.FromPolarCoordinates(Between(0.3, 1), Between(0, 6)), Packet())])
                .Normalised();

        // Tight tolerances are dear in two coordinates, so those runs are shorter.
        double end = d == 1 ? Between(2, 12) : Between(0.5, 1.5) * (tolerance < 2e-8 ? 0.12 : tolerance < 2e-6 ? 0.35 : 1);
        var problem = new Problem(Formula.Parse(text, d == 1 ? ["x"] : ["x", "y"]), initial) { Masses = masses };
        return new(seed, family, text, problem, new(end, end / random.Next(1, d == 1 ? 12 : 4)), tolerance);

        double Between(double low, double high) => low + ((high - low) * random.NextDouble());

        string Line(string x) => FormattableString.Invariant(family switch
        {
            "polynomial" => $"{Between(-0.5, 0.6):F3}*{x}^2 + {Between(-0.08, 0.08):F3}*{x}^3 + {Between(0.02, 0.1):F3}*{x}^4",
            "morse" => $"{Between(8, 20):F3}*(1 - exp(-{Between(0.15, 0.3):F3}*{x}))^2",
            "cosine" => $"{Between(0.5, 2):F3}*(1 - cos({Between(0.6, 1.2):F3}*{x}))",
            _ => (FormattableString)$"{Between(0.3, 1):F3}/cosh({x}/{Between(0.9, 2):F3})^2",
        });

        GaussianPacket Packet()
        {
            double[] position = [.. masses.Select(_ => Between(-1.2, 1.2))];
            double[] momentum = [.. masses.Select(m => Math.Sqrt(m) * Between(-0.6, 0.6))];
            if (family == "barrier")
            {
                (position[0], momentum[0]) = (Between(-4, -1.5), Math.Sqrt(masses[0]) * Between(0.7, 1.5));
            }

            var width = new Complex[d, d];
            double chirp = random.Next(2);
            for (int i = 0; i < d; i++)
            {
                width[i, i] = Math.Sqrt(masses[i]) * new Complex(chirp * Between(-0.6, 0.6), Math.Pow(2, Between(-1, 1)));
                for (int j = 0; j < i; j++)
                {
                    width[i, j] = width[j, i] = new(chirp * Between(-0.2, 0.2), Between(-0.2, 0.2));
                }
            }

            return new(position, momentum, width, epsilon);
        }
    }
}
