using Tstg.Elements;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;
using Tstg.Propagation.Observables;

namespace Tstg.Propagation.Methods.SpectralElements;

/// <summary>Padé steps on a mesh that is split where the state needs it, and grows ahead of the waves that leave.</summary>
internal sealed class ElementStepper : Stepper
{
    public const int StepsPerStride = 4;

    private const double SmallestTolerance = 1e-12;

    // The shares of the tolerance that each element may miss of the initial state, and that may come near an end.
    private const double InitialShare = 0.003;
    private const double RimShare = 0.01;

    // Elements are split from this share of the worst one's tail. If many are, the trouble is the waves and not a place.
    private const double Marked = 0.2;
    private const int Many = 6;

    // A state that starts on a break sends off waves of every speed, whose cost rises far faster than their error falls. They are
    // followed for up to these seconds or this multiple of the first forecast; any others for up to the last figure.
    private const double SecondsAtBreaks = 15;
    private const double MostOverFirst = 30;
    private const double MostSeconds = 3600;

    private readonly RunContext _run;
    private readonly Projector[] _targets;
    private readonly MeshAssembly _assembly;
    private readonly double _firstSeconds;
    private Energies _energies;
    private Mesher _mesher;
    private ElementRuns _runs;
    private ElementRuns _next;
    private Tables? _tables;

    public ElementStepper(RunContext run)
    {
        int d = run.Problem.Dimension;
        Require.That(d == 1, $"Spectral elements serve one coordinate, not {d}. Leave the method open.");
        Require.Tolerance(run.Tolerance, SmallestTolerance);
        (_run, _energies, _targets) = (run, Energies.Of(run), [.. run.Problem.Targets.Select(target => new Projector(target))]);
        (_mesher, _assembly, Rule) = (new(run, _energies), new(run, _energies.Centre), new(_energies.LongestStep(run), false));
        _firstSeconds = ElementForecast.Whole(run, _energies).Seconds;
        run.CheckWalls(_targets[0].Beyond(run.Hamiltonian.Domain[0]));
        try
        {
            _runs = _next = Begin();
        }
        catch (InsufficientMemoryException)
        {
            throw RefusedException.Because(
                $"The initial state needs over {MostElements} elements, too many for the memory. Leave the method open.");
        }
    }

    public override StepRule Rule { get; }

    /// <summary>The step follows from the energies, which only ever grow.</summary>
    public override StepLimits Limits => new(2 * Pade.MostPoles, Aim: 1, LeastFactor: 1);

    public override Cause StepCause => Cause.Integrator;

    public override Errors Shares { get; } =
        Errors.Shares(roughness: 0.01, edge: 0.1, aliasing: 0.4, integrator: 0.45, thawed: 0.01, dropped: 0.01);

    public override Plan Plan => new(
        new ElementsMethod { Tolerance = _run.Tolerance },
        (long)ElementForecast.Bytes(Layout.Edges.Length),
        new Dictionary<string, long>
        {
            ["elements"] = _runs.Result.Count,
            ["unknowns"] = ((long)_runs.Result.Count * Legendre.Degree) - 1,
            ["steps"] = _run.Tally.Steps,
        });

    private Layout Layout => _runs.Layout;

    private double LongestStride => Math.Min(StepsPerStride * Rule.Length, _run.Times.Every);

    private int MostElements => (int)Math.Min(_run.MemoryLimit / ElementForecast.Bytes(1), 1 << 22);

    private Tables Current => _tables ??= Tabulate(Layout);

    public override long StrideOf(double step, long left) => Math.Min(left, StepsPerStride);

    /// <summary>The runs' differences are those of the whole run so far, so a stride adds what they exceed the earlier ones by.</summary>
    public override Errors Attempt(Stride stride)
    {
        GrowAhead();
        int poles = _energies.PolesFor(_run, stride.Step);
        var (tables, states) = (Current, new Piecewise[3]);
        _run.Workers.For(3, (n, _) => states[n] = Advance(tables, n, stride, poles));
        _next = new(Layout, states[2], states[1], states[0]);

        Errors errors = default, spent = _run.Budget.Spent;
        double growth = Math.Pow(_next.MeshError, 2) - Math.Pow(_runs.MeshError, 2);
        errors.Add(Cause.Integrator, Math.Max(0, _next.StepError - spent.Of(Cause.Integrator)));
        errors.Add(
            Math.Pow(_next.Margins.Max(), 2) > Marked * growth ? Cause.Edge : Cause.Aliasing,
            Math.Max(0, _next.MeshError - spent.Of(Cause.Aliasing) - spent.Of(Cause.Edge)));
        errors.Add(Cause.Rounding, (Rounding.PerRadian * stride.Steps * poles)
            + (Rounding.PerRadian * stride.Length * (Math.Abs(_energies.Lowest) + Math.Abs(_energies.Body))));
        return errors;
    }

    public override void Accept(Stride stride, in Errors errors) => _runs = _next;

    public override Remedy Refine(Cause cause, Stride stride, in Errors errors, double excess)
    {
        // One change is made at a time. Beside an error that has to stay, a smaller one is not worth any.
        bool hasChanged = _next.Layout != Layout || stride.Step > Rule.Length * (1 + 1e-9);
        double own = cause == Cause.Integrator ? _next.StepError : _next.MeshError;
        double other = cause == Cause.Integrator ? _next.MeshError : _next.StepError;
        bool staysAnyway = _run.Budget.HasGivenUp(cause == Cause.Integrator ? Cause.Aliasing : Cause.Integrator) && own < other;
        if (hasChanged || staysAnyway || own < 10 * (_run.Budget.Spent.Of(Cause.Rounding) + errors.Of(Cause.Rounding)))
        {
            return Remedy.None;
        }

        // Waves that are too fast for the step are too short for the mesh as well, and more energies cure both.
        bool cured = cause == Cause.Edge ? Grow(_next.Margins[0] > _next.Margins[1] ? -1 : 1)
            : cause == Cause.Integrator ? Resolve(_energies.Raised(excess > 100 ? 2 : 1.4), Layout)
            : (other > own && !_run.Budget.HasGivenUp(Cause.Integrator) && Resolve(_energies.Raised(1.4), Layout)) || SplitWorst();
        return cured ? Remedy.Refined : Remedy.Exhausted;
    }

    public override Message Explain(Cause cause)
    {
        if (cause == Cause.Edge && (_next.Margins[0] > _next.Margins[1] ? Layout.Edges[0] : Layout.Edges[^1]) is var end
            && _mesher.Next(end, Math.CopySign(_mesher.Scale, end - Layout.Range.Centre)) is null)
        {
            return $"The state reaches {_run.Problem.Describe([end])}, where the potential is not finite. "
                + $"Put a wall there, or extend the potential.";
        }

        if (cause != Cause.Rounding && BreakUnderStart() is { } place)
        {
            return $"The state starts on a step, a kink or a wall at {_run.Problem.Describe(place)}, which sends off waves "
                + $"too fast to follow to this tolerance. Loosen it, shorten the run, or start the state farther away.";
        }

        return cause == Cause.Rounding ? Advice.Rounding() : Advice.TooFast();
    }

    /// <summary>Detail a tenth of the estimate means nothing.</summary>
    public override IMeasurable Observe() => new ElementObserver(
        Current.Meshes[^1], _assembly.Offset, Current.Targets, _runs.Result, Math.Max(_run.Budget.Used / 10, Rounding.PerSweep));

    public override void Save(Fields fields)
    {
        ElementRuns runs = _runs;
        _energies.Write(fields);
        fields.Defer(() => runs.Write(fields));
    }

    public override Stepper Restore(Fields fields)
    {
        (_energies, _tables) = (Energies.Read(fields), null);
        (_mesher, _runs) = (new(_run, _energies), _next = ElementRuns.Read(fields));
        return this;
    }

    private ElementRuns Begin()
    {
        Projector start = _targets[0];
        Interval domain = _run.Hamiltonian.Domain[0];
        double inherited = _run.SamplingError(asPatches: false);
        double allowed = Math.Max(InitialShare * _run.Goal, Math.Max(inherited / 10, start.Beyond(domain) / 3));
        Interval range = _run.Problem.Initial.Extent(InitialShare * _run.Goal).Position[0];
        Layout layout = Layout.Covering(_mesher, _mesher.Start(), range, LongestStride, MostElements);
        Require.That(layout.End > layout.First, $"The potential is not finite where the state starts. Move it, or add a wall.");
        layout = layout.Split(_mesher, element => start.Residual(element) + AtWall(element) > allowed);
        _tables = Tabulate(layout);
        Piecewise given = _tables.Targets[0], state = _tables.Meshes[^1].Synthesise(_tables.Meshes[^1].Analyse(given));
        _run.Budget.Initial = inherited + Enumerable.Range(0, given.Count).Select(k => start.Residual(given[k]))
            .Append(start.Beyond(layout.Range)).Append(Blas.Distance(given.Coefficients, state.Coefficients)).Aggregate(double.Hypot)
            + Rounding.PerSweep;
        return ElementRuns.Starting(layout, state);

        // What it costs to make the state vanish there.
        double AtWall(Interval element) => Math.Sqrt(Element.OwnMass * element.Length)
            * ((double[])[element.Min, element.Max]).Where(x => x == domain.Min || x == domain.Max)
                .Sum(x => _run.Problem.Initial.Value([x]).Magnitude);
    }

    private Tables Tabulate(Layout layout)
    {
        Mesh[] meshes = _assembly.Build(Piecewise.Halved(layout.Edges), layout.Inner);
        return new(
            [meshes[0], meshes[1], meshes[1]],
            Array.ConvertAll(_targets, target => target.On(meshes[1].Edges)),
            [layout.Rim(_mesher, -1, LongestStride), layout.Rim(_mesher, 1, LongestStride)]);
    }

    /// <summary>The runs in the order of their cost: the finer one, that with shorter steps, and the result.</summary>
    private Piecewise Advance(Tables tables, int n, Stride stride, int poles)
    {
        int parts = n == 1 ? 2 : 1;
        var key = (stride.Step, _energies.Centre, poles);
        if (tables.Steps[n].Key != key)
        {
            tables.Steps[n] = (key, new(tables.Meshes[n], stride.Step / parts, _energies.Centre - _assembly.Offset, poles));
        }

        return tables.Steps[n].Step.Advance(
            n == 0 ? _runs.Finer : n == 1 ? _runs.Shorter : _runs.Result,
            parts * stride.Steps,
            -_assembly.Offset * stride.Length,
            _run.Cancellation);
    }

    private void GrowAhead()
    {
        double allowed = RimShare * Math.Max(_run.Goal, _run.Budget.Used);
        for (int side = -1; side <= 1 && !_run.Budget.HasGivenUp(Cause.Edge); side += 2)
        {
            int rim = Current.Rims[(side + 1) / 2];
            _ = _runs.Shorter.Norm(side > 0 ? _runs.Result.Count - rim : 0, rim) > allowed && Grow(side);
        }
    }

    private bool Grow(int side) => Use(Grown(_mesher, Layout, Layout.Beyond(side), LongestStride));

    private Layout Grown(Mesher mesher, Layout layout, Interval range, double time)
    {
        try
        {
            return layout.Grown(mesher, range, time, MostElements);
        }
        catch (InsufficientMemoryException)
        {
            throw new CannotContinueException(
                $"The state outgrows {MostElements} elements and the memory. Shorten the run or loosen the tolerance.");
        }
    }

    private bool SplitWorst()
    {
        double[] tails = _next.Tails();
        double least = Marked * tails.Max();
        HashSet<Interval> marked = [.. Enumerable.Range(0, tails.Length).Where(k => tails[k] >= least).Select(k => _next.Result[k])];
        Layout split = Layout.Split(_mesher, marked.Contains);
        return split != Layout && Resolve(
            marked.Count < Many ? _energies : _energies with { Body = _energies.Body + ((_energies.Highest - _energies.Body) / 4) },
            split);
    }

    /// <summary>Fits the step and the elements to these energies, if that is affordable.</summary>
    private bool Resolve(Energies energies, Layout layout)
    {
        var mesher = new Mesher(_run, energies);
        layout = energies == _energies ? layout : layout.Split(mesher, element => !mesher.Fits(element));
        var (seconds, elements) = ElementForecast.Rest(_run, energies, layout.Range, layout.Edges.Length);
        double most = BreakUnderStart() is null ? MostSeconds : SecondsAtBreaks;
        if (seconds > Math.Max(most, MostOverFirst * _firstSeconds) || elements > MostElements)
        {
            return false;
        }

        (_energies, _mesher, Rule.Length, _tables) = (energies, mesher, energies.LongestStep(_run), null);
        Use(Grown(mesher, layout, layout.Range, LongestStride));
        return true;
    }

    private bool Use(Layout layout)
    {
        if (layout == Layout)
        {
            return false;
        }

        (_runs, _tables) = (_runs.On(layout), null);
        return true;
    }

    private double[]? BreakUnderStart()
    {
        Interval range = _run.Problem.Initial.Extent(_run.Goal).Position[0], domain = _run.Hamiltonian.Domain[0];
        return range.Min < domain.Min ? [domain.Min]
            : range.Max > domain.Max ? [domain.Max]
            : _run.Hamiltonian.Potential.FirstBreak(range.Min, range.Max) is { } place ? [place] : null;
    }

    /// <summary>What belongs to one layout: each run's mesh and latest step, the targets, and the rim below and above.</summary>
    private sealed record Tables(Mesh[] Meshes, Piecewise[] Targets, int[] Rims)
    {
        public ((double, double, int) Key, PadeStep Step)[] Steps { get; } = new ((double, double, int), PadeStep)[3];
    }
}
