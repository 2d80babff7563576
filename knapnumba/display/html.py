"""Pieces of HTML for a page or a notebook. All that goes in is text, and stays text."""

import html

from knapnumba.display.text import Code, Table, first_rows, printable

_MOST_CARD_COLUMNS, _MOST_OPEN_ROWS, _MOST_ROWS = 4, 10, 5_000


def escaped(text: str) -> str:
    return html.escape(printable(text))


def for_notebook(*parts: str) -> str:
    """The classes keep MathJax from typesetting what lies between two dollar signs."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def tag(name: str, text: str) -> str:
    return text and f"<{name}>{escaped(text)}</{name}>"


def quiet(text: str) -> str:
    return text and f"<p class=quiet>{escaped(text)}</p>"


def details(summary: str, content: str) -> str:
    return f"<details>{tag('summary', summary)}{content}</details>"


def bullets(lines: list[str]) -> str:
    return f"<ul>{''.join(tag('li', line) for line in lines)}</ul>"


def lead(headline: str, sentences: list[str]) -> str:
    texts = (
        f"<br>{tag('code', one)}" if isinstance(one, Code) else escaped(one) for one in sentences
    )
    return f"<p class=answer>{tag('b', headline)}<br>{' '.join(texts)}</p>"


def table(content: Table) -> str:
    """On a phone, the page's style turns a table of many columns into a card for each row."""
    names = [name.replace("_", " ") for name in content.labels + content.figures]
    kinds = [""] * len(content.labels) + [" class=figure"] * len(content.figures)
    columns = list(zip(kinds, names, strict=True))
    head = "".join(f"<th{kind}>{escaped(name)}</th>" for kind, name in columns)
    starts = [f'<td{kind} data-name="{escaped(name)}">' for kind, name in columns]
    body = "</tr><tr>".join(
        "".join(f"{start}{escaped(cell)}</td>" for start, cell in zip(starts, row, strict=True))
        for row in content.rows
    )
    cards = " class=cards" if len(names) > _MOST_CARD_COLUMNS else ""
    return (
        f"<div class=wide><table{cards}><thead><tr>{head}</tr></thead>"
        f"<tbody><tr>{body}</tr></tbody></table></div>{quiet(content.note)}"
    )


def long_table(content: Table) -> str:
    """With its title. It shows its first rows, and folds the others away."""
    content = first_rows(content, _MOST_ROWS, ", which report --all lists")
    if len(content.rows) <= 2 * _MOST_OPEN_ROWS:
        return tag("h3", content.title) + table(content)
    first = content._replace(rows=content.rows[:_MOST_OPEN_ROWS], note="")
    rest = content._replace(rows=content.rows[_MOST_OPEN_ROWS:])
    return (
        tag("h3", content.title) + table(first) + details(f"{len(rest.rows):,} more", table(rest))
    )
