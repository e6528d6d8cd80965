using System.Globalization;
using System.Text;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Tstg.Cli.Paper;

/// <summary>A figure as a table with a row for each point, and as a picture with two panels in each row.</summary>
internal static class FigureFiles
{
    /// <summary>The first line of the pictures and of the index.</summary>
    public const string Signature = "<!--tstg paper-->";

    private const string Header = "panel,curve,x,y";
    private const int Width = 560;
    private const int Height = 420;

    // Okabe and Ito's colours, which readers with any kind of colour vision can tell apart.
    private static readonly OxyColor[] Colours =
        Array.ConvertAll(["#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9"], OxyColor.Parse);

    /// <summary>Whether tstg paper wrote the file.</summary>
    public static bool IsOurs(string path) => File.ReadLines(path).FirstOrDefault() is Header or Signature;

    public static void WriteTable(Stream stream, Panel[] panels)
    {
        IEnumerable<string> rows =
            from panel in panels
            from curve in panel.Curves
            from point in curve.Points
            select string.Create(CultureInfo.InvariantCulture, $"\"{panel.Title}\",\"{curve.Label}\",{point.X},{point.Y}");
        WriteLines(stream, rows.Prepend(Header));
    }

    public static void WritePicture(Stream stream, Panel[] panels)
    {
        XNamespace svg = "http://www.w3.org/2000/svg";
        int width = Width * Math.Min(2, panels.Length), height = Height * ((panels.Length + 1) / 2);
        var picture = new XElement(
            svg + "svg",
            new XAttribute("width", width),
            new XAttribute("height", height),
            new XAttribute("viewBox", $"0 0 {width} {height}"),
            panels.Select((panel, n) => new XElement(
                svg + "g",
                new XAttribute("transform", $"translate({n % 2 * Width} {n / 2 * Height})"),
                XElement.Parse(Draw(panel).Replace("\"clipPath", $"\"panel{n}-").Replace("#clipPath", $"#panel{n}-"))
                    .Elements())));
        WriteLines(stream, [Signature, picture.ToString(SaveOptions.DisableFormatting)]);
    }

    private static void WriteLines(Stream stream, IEnumerable<string> lines) =>
        stream.Write(Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => line + "\n"))));

    private static string Draw(Panel panel)
    {
        var model = new PlotModel
        {
            Title = panel.Title,
            TitleFontSize = 14,
            DefaultFont = "Helvetica, Arial, sans-serif",
            Background = OxyColors.White,
            Culture = CultureInfo.InvariantCulture,
            Padding = new(12, 8, 20, 8),
            Axes = { Scale(AxisPosition.Bottom, panel.X, panel.LogX), Scale(AxisPosition.Left, panel.Y, panel.LogY) },
            Legends =
            {
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.BottomCenter,
                    LegendOrientation = LegendOrientation.Horizontal,
                    LegendSymbolLength = 24,
                    LegendMaxWidth = Width - 100,
                },
            },
        };
        foreach (Curve curve in panel.Curves)
        {
            var series = new LineSeries
            {
                Title = curve.Label,
                Color = Colours[curve.Colour],
                StrokeThickness = 1.5,
                Dashes = curve.Stroke switch { Stroke.Dashed => [5, 3], Stroke.Dotted => [1, 2], _ => null },
                MarkerType = curve.Stroke == Stroke.Marked ? MarkerType.Circle : MarkerType.None,
                MarkerFill = Colours[curve.Colour],
                EdgeRenderingMode = EdgeRenderingMode.PreferGeometricAccuracy,
            };
            series.Points.AddRange(
                curve.Points.Where(point => point.Y > 0 || !panel.LogY).Select(point => new DataPoint(point.X, point.Y)));
            model.Series.Add(series);
        }

        return SvgExporter.ExportToString(model, Width, Height, isDocument: false, new TextSizes());
    }

    private static Axis Scale(AxisPosition position, string title, bool logarithmic)
    {
        Axis axis =
            logarithmic ? new LogarithmicAxis { StringFormat = position == AxisPosition.Left ? "0e0" : null } : new LinearAxis();
        (axis.Position, axis.Title, axis.MajorGridlineStyle, axis.MajorGridlineColor) =
            (position, title, LineStyle.Solid, OxyColors.Gainsboro);
        axis.MinimumPadding = axis.MaximumPadding = logarithmic || position == AxisPosition.Left ? 0.03 : 0;
        return axis;
    }

    /// <summary>OxyPlot's own measure has no widths for Greek letters and is too narrow for a browser's fonts.</summary>
    private sealed class TextSizes() : PdfRenderContext(Width, Height, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            new(0.58 * fontSize * text.Length, 1.2 * fontSize);
    }
}
