using Tstg.Bench;

foreach (int seed in Enumerable.Range(int.Parse(args[0], null), int.Parse(args[1], null)).Where(s => args.Length < 3 || (s % 5 == 4) == (args[2] == "2")))
{
    var c = RandomProblem.Draw(seed);
    try
    {
        Trial t = Trial.Run(c, args.Length > 3 ? Tstg.Propagation.TstgEngine.Adaptive : null);
        Console.WriteLine($"{seed} {c.Family} eps={c.Problem.Initial.Epsilon:G2} T={c.Times.End:F1}/{c.Times.Count - 1} tol={c.Tolerance:G1} {t.Engine} {t.Status} est/tol={t.Estimate / c.Tolerance:G2} ratio {t.Estimate / t.Error:F1} low {t.LowestRatio:G3} {t.Seconds:F2}s");
    }
    catch (Exception e)
    {
        Console.WriteLine($"{seed} {e}");
    }
}
