"""Markdown and LaTeX as HTML. Mathematics becomes MathML, which browsers draw with no script."""

import html
import re

from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

_SCROLLS = 'tabindex="0" role="group"'


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return mathml(body)

    def block_math(self, body: str) -> str:
        return mathml(body, block=True)

    def latex_environment(self, name: str, body: str) -> str:
        return mathml(rf"\begin{{{name}}}{body}\end{{{name}}}", block=True)


def markdown(source: str) -> str:
    """Render Markdown as Jupyter does."""
    renderer = _Renderer(escape=False, exclude_anchor_links=True)
    rendered = MarkdownWithMath(renderer).render(source)
    rendered = rendered.replace(
        "<table>", f'<div class="wide" {_SCROLLS} aria-label="Table"><table>'
    )
    return rendered.replace("</table>", "</table></div>")


def with_mathematics(markup: str) -> str:
    """Typeset what stands between double dollar signs in some HTML."""
    return re.sub(
        r"\$\$(.+?)\$\$", lambda it: mathml(html.unescape(it[1]), block=True), markup, flags=re.S
    )


def mathml(latex: str, *, block: bool = False) -> str:
    """Convert LaTeX, which stands between no dollar signs."""
    # The converter knows the alignment only by its other name, and no extra space between rows.
    latex = re.sub(r"\\\\\[[^\]]*\]", r"\\\\", latex.replace("{aligned}", "{align*}"))
    converted = convert(latex.strip(), display="block" if block else "inline")
    if not block:
        return converted
    return f'<span class="equation" {_SCROLLS} aria-label="Equation">{converted}</span>'
