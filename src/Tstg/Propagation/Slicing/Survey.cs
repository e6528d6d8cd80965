using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Potentials;

namespace Tstg.Propagation.Slicing;

/// <summary>
/// A look ahead along the classical paths of a state's scouts. It suggests settings and explains failures; no error estimate
/// rests on it.
/// </summary>
internal sealed unsafe class Survey
{
    private const int Count = Scouts.Count;
    private const int FewestSteps = 200;
    private const int MostSteps = 1500;
    private const double StepTimesFrequency = 0.4;

    // A path has run away once its curvature and its kinetic energy have both grown by this factor, or its distance by the next.
    private const double RunawayGrowth = 1e4;
    private const double RunawayDistance = 1e7;

    private readonly int _d;
    private readonly Scouts _scouts;
    private readonly ThawedBatch _batch;
    private readonly double[] _widths;
    private readonly Interval[] _box;
    private readonly double[] _curvatures;
    private readonly bool[] _gone = new bool[Count];
    private (double Curvature, double Kinetic, double Size) _start;
    private double _time;
    private double _misfit;
    private double _stretch;

    public Survey(Potential potential, IReadOnlyList<Patch> state, double[] widths, double duration, double level = 1e-3)
    {
        (_d, _widths, _scouts, _curvatures) = (widths.Length, widths, new(widths.Length), new double[widths.Length]);
        _box = [.. Enumerable.Repeat(Interval.Empty, 2 * _d)];
        Frame frame = Frame.Balanced(widths, redundancy: 3);
        var coefficients = new Coefficients(frame);
        new SparseAnalysis(frame, Workers.Serial).Run(state, frame, level, coefficients);
        Cells = coefficients.Count * frame.Weight;
        _scouts.Draw(coefficients, 0.5);
        _batch = new(new(potential, GaussianKind.Classical, Cubature.DegreeFive(_d), frame.Shape, SplittingScheme.All[0]), Count);
        var follow = new FollowKernel(this, duration);
        Lanes.Run(ref follow);
    }

    /// <summary>The Planck cells that the state fills at the start, down to the level surveyed.</summary>
    public double Cells { get; }

    /// <summary>The box that the paths fill.</summary>
    public PhaseBox Box => new(_box[.._d], _box[_d..]);

    /// <summary>For each coordinate, the fourth root of the mean squared curvature.</summary>
    public double[] Frequencies => [.. _curvatures.Select(sum => Math.Sqrt(Math.Sqrt(sum / _time)))];

    /// <summary>The typical |V − U| at one standard deviation from a centre.</summary>
    public double Misfit => Math.Sqrt(_misfit / _time);

    /// <summary>The mean size of the swarm over its size at the start.</summary>
    public double Stretch => _stretch / _time / _start.Size;

    /// <summary>The mean of |V| + p²/2 at the start.</summary>
    public double Energy { get; private set; }

    /// <summary>A point that carries much of the state, where the potential is not finite.</summary>
    public double[]? Undefined { get; private set; }

    /// <summary>The start of a path that falls without end, and the amplitude that all such paths carry.</summary>
    public (double[] From, double Amplitude)? Runaway { get; private set; }

    [MethodImpl(Lanes.Hot)]
    private void Follow<T>(double duration)
        where T : unmanaged, ILanes<T>
    {
        double* misfit = stackalloc double[Count];
        double step = 0;
        _scouts.Board(_batch.Rows);
        for (int k = 0; k < MostSteps && _time < duration; k++)
        {
            _batch.Launch<T>();
            _batch.Quadratic.Misfit<T>(1, misfit);
            if (k == 0)
            {
                Begin();
            }

            double last = step;
            step = Math.Min(duration / FewestSteps, StepTimesFrequency / Math.Sqrt(Screen()));
            Record(step, misfit);
            _batch.Coast<T>((last + step) / 2, step);
        }
    }

    private void Begin()
    {
        BatchRows rows = _batch.Rows;
        _start = (Math.Pow(_widths.Max(), 2), _widths.Max(), 0);
        for (int n = 0; n < Count; n++)
        {
            var (curvature, kinetic) = Measure(n);
            if (double.IsFinite(curvature + rows.Quadratic[n]))
            {
                Energy += _scouts.Weights[n] * (Math.Abs(rows.Quadratic[n]) + kinetic);
                _start = (_start.Curvature + (_scouts.Weights[n] * curvature), Math.Max(_start.Kinetic, kinetic), 0);
            }
            else if (_scouts.Weights[n] > 1e-2)
            {
                Undefined = Origin(n);
            }
        }
    }

    /// <summary>Retires the paths that have run away, and returns the largest curvature among the others.</summary>
    [MethodImpl(Lanes.Hot)]
    private double Screen()
    {
        double largest = double.Epsilon;
        for (int n = 0; n < Count; n++)
        {
            var (curvature, kinetic) = Measure(n);
            bool steep = !(curvature < RunawayGrowth * _start.Curvature), fast = kinetic > RunawayGrowth * _start.Kinetic;
            bool far = kinetic > RunawayDistance * RunawayDistance * _start.Kinetic;
            if (!_gone[n] && ((steep && fast) || far))
            {
                Runaway = (Origin(n), Math.Sqrt(Math.Pow(Runaway?.Amplitude ?? 0, 2) + _scouts.Weights[n]));
            }

            _gone[n] |= (steep && fast) || far || !double.IsFinite(curvature + kinetic);
            largest = _gone[n] ? largest : Math.Max(largest, curvature);
        }

        return largest;
    }

    [MethodImpl(Lanes.Hot)]
    private void Record(double step, double* misfit)
    {
        BatchRows rows = _batch.Rows;
        double size = 0;
        for (int j = 0; j < _d; j++)
        {
            Interval positions = Interval.Empty, momenta = Interval.Empty;
            for (int n = 0; n < Count; n++)
            {
                if (!_gone[n])
                {
                    positions = positions.Union(Interval.Around(rows.Position(j)[n], 0));
                    momenta = momenta.Union(Interval.Around(rows.Momentum(j)[n], 0));
                    _curvatures[j] += step * _scouts.Weights[n] * rows.Hessian(j, j)[n] * rows.Hessian(j, j)[n];
                    _misfit += j == 0 && misfit[n] < 1e100 ? step * _scouts.Weights[n] * misfit[n] * misfit[n] : 0;
                }
            }

            (_box[j], _box[_d + j]) = (_box[j].Union(positions), _box[_d + j].Union(momenta));
            size += Math.Max((positions.Length * Math.Sqrt(_widths[j])) + (momenta.Length / Math.Sqrt(_widths[j])), 1);
        }

        _start.Size = _time == 0 ? size : _start.Size;
        (_time, _stretch) = (_time + step, _stretch + (step * size));
    }

    [MethodImpl(Lanes.Hot)]
    private (double Curvature, double Kinetic) Measure(int n)
    {
        BatchRows rows = _batch.Rows;
        double curvature = 0, kinetic = 0;
        for (int j = 0; j < _d; j++)
        {
            (curvature, kinetic) = (curvature + Math.Abs(rows.Hessian(j, j)[n]), kinetic + (rows.Momentum(j)[n] * rows.Momentum(j)[n] / 2));
        }

        return (curvature, kinetic);
    }

    private double[] Origin(int n) => [.. Enumerable.Range(0, _d).Select(j => _scouts.Positions[(j * Count) + n])];

    private readonly struct FollowKernel(Survey survey, double duration) : IKernel
    {
        public void Run<T>()
            where T : unmanaged, ILanes<T> => survey.Follow<T>(duration);
    }
}
