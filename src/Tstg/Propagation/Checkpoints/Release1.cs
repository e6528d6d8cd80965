namespace Tstg.Propagation.Checkpoints;

/// <summary>
/// Gives names to the positional arrays of release 1.0. This is frozen: it spells out that release's layout and uses none of the
/// types that have changed since. What it carried to estimate the error of the step is left behind: that error stays charged, and
/// the comparison starts afresh.
/// </summary>
internal sealed class Release1(IReadOnlyDictionary<string, double[]> old)
{
    private static readonly string[] Causes =
        ["roughness", "edge", "thawed", "divergence", "integrator", "aliasing", "dropped", "rounding"];

    private static readonly string[] Positions = ["state.origin", "grid.origin", "box.position.min", "box.position.max"];

    private readonly Dictionary<string, double[]> _named = new() { ["version"] = [2] };

    public static IReadOnlyDictionary<string, double[]> Upgrade(IReadOnlyDictionary<string, double[]> arrays, double[] origin)
    {
        var reader = new Release1(arrays);
        Action read = arrays.ContainsKey("fourier.axes") ? reader.Fourier : arrays.ContainsKey("train")
            ? reader.Train
            : reader.Slices;
        read();

        // Its positions count from zero, however far away the state is.
        foreach (string name in Positions.Where(reader._named.ContainsKey))
        {
            reader._named[name] = [.. reader._named[name].Select((position, i) => position - origin[i % origin.Length])];
        }

        return reader._named;
    }

    private void Slices()
    {
        double[] settings = old["settings"], budget = old["budget"], controller = old["controller"], stepper = old["stepper"];
        int d = settings.Length - 4, engine = (int)old["tally"][0];
        Name(settings, "step", "substep", "order", "lattice.redundancy");
        Name(budget, ["initial", "unavoidable", .. Causes.Select(cause => $"spent.{cause}")]);
        Name(controller[1..], "lattice.guessed", "lattice.refinement");
        Name(old["tally"][1..], "steps", "retries", "last_step", "work");
        Name([.. Causes.Select((_, bit) => ((int)controller[0] >> bit) & 1)], [.. Causes.Select(cause => $"given_up.{cause}")]);
        Name(old["midway"], old["midway"].Length > 0 ? ["midway.start", "midway.span"] : []);
        _named["lattice.widths"] = settings[4..];
        _named[((string[])["literal", "kernel", "adaptive"])[engine]] = [1];
        Axes("state", old["grids"]);
        Parts("state", old["values"], _named["state.points"].Chunk(d).Select(points => (int)points.Aggregate((a, b) => a * b)));
        if (engine == 0)
        {
            Parts("coefficients", stepper);
        }
        else if (engine == 1)
        {
            Kernel(stepper, d);
        }
        else
        {
            Name(stepper, "loss", "margin", "gaussians", "most_gaussians", "output_limited");
        }
    }

    private void Kernel(double[] stepper, int d)
    {
        int vectors = 2 + (4 * d), size = old["values"].Length;
        Name(stepper, "strides");
        Interleaved(stepper[2..(2 + (2 * d))], "box.position.min", "box.position.max");
        Interleaved(stepper[(2 + (2 * d))..vectors], "box.momentum.min", "box.momentum.max");
        if (stepper.Length > vectors + size)
        {
            Parts("sum", stepper[(vectors + size)..]);
        }
    }

    private void Fourier()
    {
        double[] control = old["fourier.control"];
        Axes("state", old["fourier.axes"]);
        Interleaved(old["fourier.values"], "state.re", "state.im");
        Interleaved(old["fourier.other_grid"], "staggered.re", "staggered.im");
        Name([control[0], control[4], control[5], control[6]], "order", "unresolved", "least_order", "steps");
        Pace(control[1] / 2, old["fourier.error"]);
    }

    private void Train()
    {
        double[] head = old["train"];
        int d = (int)head[0];
        Name([head[1], head[2], head[5], old["planned_end"][0]], "coupling.accuracy", "order", "steps", "planned_end");
        Pace(head[3] / 2, old["error"]);
        Axes("grid", [.. Enumerable.Range(0, d).SelectMany(j => old[$"line{j}"][..4])]);
        _named["line.slices"] = [.. Enumerable.Range(0, d).Select(j => old[$"line{j}"][4])];
        for (int j = 0; j < d; j++)
        {
            Parts($"core{j}", old[$"core{j}"]);
            Parts($"basis{j}", old[$"basis{j}"]);
            (_named[$"bond{j}"], _named[$"modes{j}"], _named[$"visited{j}"]) =
                (old[$"bond{j}"], old[$"modes{j}"], old[$"visited{j}"]);
        }
    }

    // These two methods stored twice the step, and the public parts of the estimate.
    private void Pace(double step, double[] error)
    {
        Name([step, step, 0, 0], "step", "last_step", "retries", "unavoidable");
        Name(error, "initial", "spent.thawed", "spent.integrator", "spent.aliasing", "spent.edge", "spent.rounding");
    }

    private void Name(double[] numbers, params string[] names)
    {
        for (int i = 0; i < names.Length; i++)
        {
            _named[names[i]] = [numbers[i]];
        }
    }

    private void Axes(string name, double[] numbers) =>
        Interleaved(numbers, $"{name}.origin", $"{name}.spacing", $"{name}.points", $"{name}.carrier");

    private void Interleaved(double[] numbers, params string[] names)
    {
        for (int k = 0; k < names.Length; k++)
        {
            _named[names[k]] = [.. numbers.Where((_, i) => i % names.Length == k)];
        }
    }

    // Blocks of these sizes, each with its real parts before its imaginary parts.
    private void Parts(string name, double[] numbers, IEnumerable<int>? sizes = null)
    {
        List<double> re = [], im = [];
        foreach (int size in sizes ?? [numbers.Length / 2])
        {
            re.AddRange(numbers.AsSpan(2 * im.Count, size));
            im.AddRange(numbers.AsSpan((2 * im.Count) + size, size));
        }

        (_named[$"{name}.re"], _named[$"{name}.im"]) = ([.. re], [.. im]);
    }
}
