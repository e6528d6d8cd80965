using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.Selections;
using Tstg.Cli.Input;
using Field = Tstg.Cli.Output.FrameLayout.Field;

namespace Tstg.Cli.Output;

/// <summary>
/// frames.h5: a dataset for each field, with the frame as its first index. Only one frame is in memory at a time.
/// </summary>
internal static class FramesFile
{
    /// <summary>PureHDF prepares its encoders on first use, which takes longer than writing a small run's frames.</summary>
    public static void WarmUp(Job job)
    {
        Field[] fields = [new("group/real", [2], "", IsComplex: false, 0, 2), new("complex", [1], "", IsComplex: true, 0, 2)];
        Write(new MemoryStream(), job, fields, [[0, 0]], 1);
    }

    public static void Write(Stream stream, Job job, IReadOnlyList<Field> fields, IEnumerable<double[]> frames, int count)
    {
        H5File file = new()
        {
            Attributes =
            {
                ["format_version"] = Summary.FormatVersion,
                ["epsilon"] = job.Epsilon,
                ["coordinates"] = job.Coordinates,
            },
        };
        if (job.States.Length > 0)
        {
            file.Attributes["states"] = job.States;
        }

        List<H5Dataset> datasets = [.. fields.Select(field => Declare(file, field, count))];
        using H5NativeWriter writer = file.BeginWrite(stream);
        int index = 0;
        foreach (double[] frame in frames)
        {
            for (int i = 0; i < datasets.Count; i++)
            {
                Field field = fields[i];
                if (datasets[i] is H5Dataset<Pair[]> complex)
                {
                    writer.Write(
                        complex, MemoryMarshal.Cast<double, Pair>(field.In(frame)).ToArray(), fileSelection: Slab(field, index));
                }
                else
                {
                    writer.Write((H5Dataset<double[]>)datasets[i], field.In(frame).ToArray(), fileSelection: Slab(field, index));
                }
            }

            index++;
        }
    }

    /// <summary>The earliest version of the layout that a file fits.</summary>
    public static int VersionOf(string path)
    {
        using var file = H5File.OpenRead(path);
        return file.LinkExists(FrameLayout.MomentumGroup) ? 2 : 1;
    }

    public static IEnumerable<double[]> Read(string path, FrameLayout layout)
    {
        using var file = H5File.OpenRead(path);
        int count = (int)file.Dataset(layout.Time.Name).Space.Dimensions[0];
        IH5Dataset[] datasets = [.. layout.Fields.Select(field => file.Dataset(field.Name))];
        for (int index = 0; index < count; index++)
        {
            var frame = new double[layout.Length];
            foreach (var (field, dataset) in layout.Fields.Zip(datasets))
            {
                Span<double> values = field.IsComplex
                    ? MemoryMarshal.Cast<Pair, double>(dataset.Read<Pair[]>(Slab(field, index)).AsSpan())
                    : dataset.Read<double[]>(Slab(field, index));
                values.CopyTo(field.In(frame));
            }

            yield return frame;
        }
    }

    private static H5Dataset Declare(H5Group root, Field field, int count)
    {
        ulong[] shape = Shape(field, count);
        H5Dataset dataset = field.IsComplex ? new H5Dataset<Pair[]>(shape) : new H5Dataset<double[]>(shape);
        dataset.Attributes["units"] = field.Unit;
        if (field.Name.Split('/') is [var group, var name])
        {
            root.TryAdd(group, new H5Group());
            ((H5Group)root[group])[name] = dataset;
        }
        else
        {
            root[field.Name] = dataset;
        }

        return dataset;
    }

    private static ulong[] Shape(Field field, int frames) =>
        [(ulong)frames, .. Array.ConvertAll(field.Shape, points => (ulong)points)];

    private static HyperslabSelection Slab(Field field, int index) =>
        new(field.Shape.Length + 1, [(ulong)index, .. new ulong[field.Shape.Length]], Shape(field, 1));

    /// <summary>h5py reads a compound of exactly these two names as complex128.</summary>
    private struct Pair(double real, double imaginary)
    {
        public double r = real, i = imaginary;
    }
}
