using System.Net;
using System.Text;

namespace Tstg.Cli.Paper;

/// <summary>index.html: the figures on one page, each with a link to its table.</summary>
internal static class IndexPage
{
    public const string Name = "index.html";

    /// <summary>Shows the figures that are written so far, so that an interrupted command leaves no broken link.</summary>
    public static void Write(Stream stream, Figure[] figures, int written)
    {
        string missing = written < figures.Length
            ? $"<p>This shows {written} of {figures.Length} figures. Let <code>tstg paper</code> finish for the rest.</p>"
            : "";
        stream.Write(Encoding.UTF8.GetBytes($$"""
            {{FigureFiles.Signature}}
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>The paper's experiments · tstg</title>
            <style>
            body { margin: 0 auto; padding: 20px; max-width: 1150px; background: #f4f5f7; color: #1c2430; }
            body { font: 15px/1.45 system-ui, sans-serif; }
            h1 { margin: 0; font-size: 24px; }
            h2 { margin: 0; font-size: 17px; }
            a { color: #0b63b6; }
            ul { columns: 22em; }
            section { margin-top: 12px; padding: 12px 14px; border: 1px solid #dde1e7; border-radius: 8px; background: white; }
            section p { margin: 0 0 8px; }
            img { max-width: 100%; }
            </style>
            </head>
            <body>
            <h1>The paper's experiments</h1>
            <p>Bergold and Lasser, <i>An error bound for the time-sliced thawed Gaussian propagation method</i>, redone by Tstg.
            <code>fig1</code> to <code>fig5</code> follow the paper's figures, and the others go beyond it.
            The manual's page <code>paper.md</code> sets the numbers beside those that the paper states.</p>
            {{missing}}
            <ul>
            {{string.Join('\n', figures[..written].Select(Entry))}}
            </ul>
            {{string.Join('\n', figures[..written].Select(Section))}}
            </body>
            </html>

            """));
    }

    private static string Entry(Figure figure) =>
        $"""<li><a href="#{figure.Name}">{figure.Name}</a>: {WebUtility.HtmlEncode(figure.Caption)}</li>""";

    private static string Section(Figure figure) => $"""
        <section id="{figure.Name}">
        <h2>{WebUtility.HtmlEncode(figure.Caption)}</h2>
        <p><a href="{figure.Name}.svg">{figure.Name}.svg</a> · <a href="{figure.Name}.csv">{figure.Name}.csv</a></p>
        <img src="{figure.Name}.svg" alt="{WebUtility.HtmlEncode(figure.Caption)}">
        </section>
        """;
}
