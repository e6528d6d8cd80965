namespace Tstg.Bench.Study;

/// <summary>How a state is spread over one position or wave number.</summary>
internal interface IDistribution
{
    (double Mean, double Sigma) Moments();

    /// <summary>The middle and half the length of a range beyond which the state's norm is below the level.</summary>
    (double Centre, double Radius) Range(double level);
}
