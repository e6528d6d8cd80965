using Tstg.Gaussians;
using Tstg.Potentials;
using Tstg.Propagation;

// A packet starts in the left well. Its overlap with its mirror image is the survival amplitude G.
var well = Formula.Parse("x^4/(16*1.3544) - x^2/2", ["x"]);
var problem = new Problem(well, new GaussianPacket(position: [-1.6458], momentum: [0]))
{
    Overlaps = [new GaussianPacket(position: [1.6458], momentum: [0])],
};

var simulation = new Simulation(problem, new OutputTimes(end: 160, every: 20), new TstgMethod { Tolerance = 1e-8 });
foreach (Snapshot psi in simulation.Run())
{
    Console.WriteLine($"t = {psi.Time,3}  |G| = {psi.Overlaps[0].Magnitude:F8}  error estimate = {psi.Error.Total:0.0e+0}");
}
