"""Renders templates in a sandbox, where a report's own can read the report and do nothing else."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sized
from pathlib import Path
from traceback import walk_tb
from typing import Any, ClassVar

import attrs
from jinja2 import (
    BaseLoader,
    Environment,
    StrictUndefined,
    TemplateNotFound,
    TemplateSyntaxError,
    UndefinedError,
)
from jinja2.exceptions import SecurityError
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment

from railspec import limits
from railspec.diagnostics import Span, SpecError, error, printable
from railspec.plugin import decode_text
from railspec.report import Document

Filters = Mapping[str, Callable[..., Any]]

_BUILT_IN = Path(__file__).with_name("templates")
_PLAIN = (str, int, float, tuple, list, Mapping)
_DIGITS = 10_000


class _Loader(BaseLoader):
    """Finds built-in templates first, and then those in or below the folder of the report's own."""

    def __init__(self, own: Path | None) -> None:
        self.own = own
        self.own_sources: dict[str, str] = {}

    def get_source(self, environment: Environment, template: str) -> tuple[str, str, None]:
        path = self._find(template)
        source = decode_text(path.read_bytes(), str(path))
        if path.parent != _BUILT_IN:
            self.own_sources[str(path)] = source
        return source, str(path), None

    def _find(self, name: str) -> Path:
        if self.own and name == str(self.own.absolute()):
            return self.own
        for folder in (_BUILT_IN, *([self.own.parent] if self.own else [])):
            path = folder / name
            if path.suffix == ".j2" and path.is_file() and path.resolve().is_relative_to(folder.resolve()):
                return path
        raise TemplateNotFound(name)


class _Sandbox(ImmutableSandboxedEnvironment):
    """Shows templates only plain data, and stops those that would run or grow without end."""

    intercepted_binops = frozenset({"*", "**"})
    steps = 0
    _verdicts: ClassVar[dict[tuple[type, str, type], bool]] = {}

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        # A large report asks this a million times, of a few dozen attributes.
        question = type(obj), attr, type(value)
        if question not in self._verdicts:
            self._verdicts[question] = self._is_data(obj, attr, value)
        return self._verdicts[question]

    def _is_data(self, obj: Any, attr: str, value: Any) -> bool:
        # Jinja2's own rule would let a template call the methods of a Path, and so read or write any file.
        home = type(obj).__module__.partition(".")[0]
        known = isinstance(obj, _PLAIN) or home == "jinja2" or (attrs.has(type(obj)) and not callable(value))
        return known and super().is_safe_attribute(obj, attr, value)

    def call(__self, __context: Context, __obj: Any, *args: Any, **kwargs: Any) -> Any:
        value = super().call(__context, __obj, *args, **kwargs)
        __self.steps += len(value) + 1 if isinstance(value, range) else 1
        if __self.steps > limits.TEMPLATE_STEPS:
            raise OverflowError(f"it takes more than {limits.TEMPLATE_STEPS:,} steps")
        return value

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if isinstance(left, int) and isinstance(right, int):
            bits = left.bit_length() * right if operator == "**" else left.bit_length() + right.bit_length()
            too_large = bits > _DIGITS
        else:
            pairs = ((left, right), (right, left))
            sizes = (len(a) * b for a, b in pairs if isinstance(a, Sized) and isinstance(b, int))
            too_large = any(size > limits.TEMPLATE_STEPS for size in sizes)
        if too_large:
            raise OverflowError(f"the result of {operator} is too large")
        return super().call_binop(context, operator, left, right)


def one_line(text: str) -> str:
    """A user's text with spaces for its line breaks, and visible marks for other control characters."""
    return text if text.isprintable() else printable(" ".join(text.splitlines()))


def own_template(document: Document, suffix: str) -> Path | None:
    paths = [path for path in dict.fromkeys(document.report.templates) if path.name.endswith(suffix)]
    if len(paths) > 1:
        message = f"this report has two templates for one format: {paths[0].name!r} and {paths[1].name!r}"
        raise error(
            "bad-template", document.span, message, "name one, and let it extend or include the other"
        )
    return paths[0] if paths else None


class Templates:
    """The templates of one format: the built-in ones, and the report's own if it has one for that format.

    Every value that they print goes through `escape`, whose result must be Markup.
    """

    def __init__(
        self, document: Document, suffix: str, escape: Callable[[Any], str], filters: Filters
    ) -> None:
        self._document, self._suffix = document, suffix
        self._loader = _Loader(own_template(document, suffix))
        self._sandbox = _Sandbox(
            loader=self._loader,
            autoescape=True,
            finalize=escape,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
            auto_reload=False,
            # With the space, LaTeX's {#1} starts no comment.
            comment_start_string="{# " if suffix == ".tex.j2" else "{#",
        )
        self._sandbox.filters.update(filters)
        # The same input must give the same bytes.
        del self._sandbox.filters["random"], self._sandbox.globals["lipsum"]

    def render(self, name: str, **context: Any) -> str:
        return _joined(self._sandbox.get_template(name).generate(context))

    def render_report(self, **context: Any) -> str:
        """The whole report. A fault in the report's own template is an error at its line."""
        document, own = self._document, self._loader.own
        context |= {
            "title": document.title,
            "subtitle": document.subtitle,
            "overview": document.overview,
            "chapters": document.chapters,
            "results": document.results,
        }
        if own is None:
            return self.render(f"report{self._suffix}", **context)
        try:
            return self.render(str(own.absolute()), **context)
        except SpecError:
            raise
        except Exception as failure:
            raise self._explained(failure, own) from failure

    def _explained(self, failure: Exception, own: Path) -> SpecError:
        sources = self._loader.own_sources
        frames = [(frame.f_code.co_filename, line) for frame, line in walk_tb(failure.__traceback__)]
        file, line = next((frame for frame in reversed(frames) if frame[0] in sources), (str(own), 1))
        text = "".join(sources.get(file, "").split("\n")[line - 1 : line])
        span = Span(file, line, len(text) - len(text.lstrip()) + 1, len(text.strip()), text)
        message, remedy = _cause(failure, self._suffix)
        return error("bad-template", span, message, remedy)


def _joined(pieces: Iterable[str]) -> str:
    kept, size = [], 0
    for piece in pieces:
        kept.append(piece)
        size += len(piece)
        if size > limits.REPORT_BYTES:
            message = f"the report is longer than {limits.REPORT_BYTES // 2**20} MB"
            raise error("too-large", Span("<railspec>"), message, "show fewer results in a report block")
    return "".join(kept)


def _cause(failure: Exception, suffix: str) -> tuple[str, str]:
    match failure:
        case TemplateSyntaxError():
            return (
                f"this template is not well formed: {failure.message}",
                "see the syntax of Jinja2 templates",
            )
        case TemplateNotFound():
            remedy = f'extend "report{suffix}", or name a .j2 file in this template\'s folder'
            return f"there is no template {failure.name!r}", remedy
        case SecurityError():
            return f"the sandbox refuses this: {failure}", "a template may only read the report's data"
        case UndefinedError():
            return str(failure), "a template is given title, subtitle, overview, chapters and results"
        case RecursionError():
            return (
                "this template uses itself without end",
                f'to build on the built-in one, extend "report{suffix}"',
            )
    return f"this template failed: {failure or type(failure).__name__}", "mend the expression on this line"
