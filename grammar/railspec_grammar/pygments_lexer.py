"""Highlighting for Pygments, and so for Sphinx, MkDocs and minted."""

from typing import ClassVar

from pygments.lexer import RegexLexer, words
from pygments.token import Comment, Keyword, Literal, Name, Number, Operator, Punctuation, String, Whitespace

KEYWORDS = (
    *("include", "let", "stock", "line", "demand", "cycle", "timetable", "plan", "report"),
    *("station", "train", "service", "minimize", "maximize", "require", "then", "on", "from"),
)
_NAME = r'[^\s"#$;:,.(){}=*+<>-]+'


class RailLexer(RegexLexer):
    """The .rail language of railspec."""

    name = "railspec"
    aliases: ClassVar = ["rail", "railspec"]
    filenames: ClassVar = ["*.rail"]
    tokens: ClassVar = {
        "root": [
            (r"\s+", Whitespace),
            (r"#.*", Comment.Single),
            (r'"(?:[^"\\\n]|\\.)*"', String),
            (r"\d{4}-\d\d?-\d\d?|\d+:\d+(?::\d+)?", Literal.Date),
            (r"\d+(?:\.\d+)?(?:[ \t]*(?:(?:km/h|mph|min|km|mi|s|h|m|/h)(?![\w/])|%))?", Number),
            (rf"\${_NAME}", Name.Variable),
            (words(KEYWORDS, suffix=r"\b"), Keyword),
            (r"->|\.\.|<=|>=|[=*+-]", Operator),
            (r"[{}();:,]", Punctuation),
            (_NAME, Name),
        ]
    }
