"""Answers an editor's requests, by the Language Server Protocol."""

from __future__ import annotations

import asyncio
import re
from contextlib import suppress
from pathlib import Path

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from railspec.check import Compilation, Recipe, compile_spec
from railspec.check.sources import path_named
from railspec.diagnostics import Diagnostic, Span, SpecError
from railspec.lsp.cursor import Cursor, cursor_at
from railspec.lsp.symbols import Symbol, Symbols
from railspec.syntax import parse_value
from railspec.syntax.formatting import formatted
from railspec.syntax.tree import Name, quote
from railspec.text import decode_text

_PAUSE_SECONDS = 0.25
_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}
_ICONS = {
    "keyword": types.CompletionItemKind.Keyword,
    "setting": types.CompletionItemKind.Property,
    "station": types.CompletionItemKind.Constant,
    "declaration": types.CompletionItemKind.Reference,
    "plugin": types.CompletionItemKind.Function,
    "variable": types.CompletionItemKind.Variable,
}
AtPosition = types.CompletionParams | types.HoverParams | types.DefinitionParams


class Editor:
    """The open documents, each compiled when typing has paused."""

    def __init__(self, server: LanguageServer, plugin_files: tuple[Path, ...]) -> None:
        self._server, self._plugin_files = server, plugin_files
        self._compiled: dict[str, Compilation] = {}
        self._edits = 0

    async def changed(self) -> None:
        """Check every open document again, since one may include another."""
        self._edits += 1
        edit = self._edits
        await asyncio.sleep(_PAUSE_SECONDS)
        for uri in list(self._server.workspace.text_documents):
            if edit == self._edits:
                compilation = await asyncio.to_thread(self._compile, self._path(uri), self._unsaved())
                if edit == self._edits:
                    self._compiled[uri] = compilation
                    self._publish(uri, compilation.diagnostics)

    def closed(self, uri: str) -> None:
        self._compiled.pop(uri, None)
        self._publish(uri, ())

    def complete(self, params: types.CompletionParams) -> list[types.CompletionItem]:
        cursor, symbols = self._at(params)
        line = self._text(params.text_document.uri).split("\n")[params.position.line]
        replaced = self._range(
            Span("", params.position.line + 1, cursor.start + 1, cursor.end - cursor.start, line)
        )
        return [
            types.CompletionItem(
                symbol.name,
                kind=_ICONS[symbol.sort],
                detail=symbol.detail,
                documentation=symbol.help,
                filter_text=quote(symbol.name) if cursor.word.startswith('"') else symbol.name,
                text_edit=types.TextEdit(replaced, _as_written(symbol)),
            )
            for symbol in symbols
        ]

    def hover(self, params: types.HoverParams) -> types.Hover | None:
        symbol = self._symbol(params)
        if symbol is None or not (symbol.detail or symbol.help):
            return None
        return types.Hover(
            types.MarkupContent(types.MarkupKind.PlainText, f"{symbol.detail}\n\n{symbol.help}".strip())
        )

    def define(self, params: types.DefinitionParams) -> types.Location | None:
        cursor, _ = self._at(params)
        if cursor.before == ("include",) and not cursor.block:
            included = path_named(Name(Span(str(self._path(params.text_document.uri))), cursor.name))
            span: Span | None = Span(str(included), width=0)
        else:
            symbol = self._symbol(params)
            span = symbol.span if symbol else None
        return types.Location(Path(span.file).resolve().as_uri(), self._range(span)) if span else None

    def format(self, params: types.DocumentFormattingParams) -> list[types.TextEdit]:
        text = self._text(params.text_document.uri)
        with suppress(SpecError):
            if (canonical := formatted(text, "")) != text:
                whole = types.Range(types.Position(0, 0), types.Position(text.count("\n") + 1, 0))
                return [types.TextEdit(whole, canonical)]
        return []

    def _at(self, params: AtPosition) -> tuple[Cursor, list[Symbol]]:
        uri = params.text_document.uri
        document = self._server.workspace.get_text_document(uri)
        text = self._text(uri)
        lines = text.split("\n")
        line = min(params.position.line, len(lines) - 1)
        units = document.position_codec.client_num_units
        column = sum(
            units(lines[line][:end]) <= params.position.character for end in range(1, len(lines[line]) + 1)
        )
        cursor = cursor_at(text, line, column)
        if uri not in self._compiled:
            self._compiled[uri] = self._compile(self._path(uri), self._unsaved())
        return cursor, list(Symbols(self._compiled[uri]).at(cursor))

    def _symbol(self, params: AtPosition) -> Symbol | None:
        cursor, symbols = self._at(params)
        return next((symbol for symbol in symbols if symbol.name == cursor.name), None)

    def _compile(self, path: Path, unsaved: dict[Path, str]) -> Compilation:
        """Compile a document alone or, if it lacks names, as part of a nearby spec that includes it."""
        alone = compile_spec(Recipe(path, (), self._plugin_files), unsaved)
        if any(found.code.startswith(("unknown-", "missing-setting")) for found in alone.errors):
            for other in sorted({*path.parent.glob("*.rail"), *path.parent.parent.glob("*.rail")} - {path}):
                with suppress(SpecError, OSError):
                    if re.search(
                        rf"include\s.*{re.escape(path.name)}",
                        unsaved.get(other) or other.read_text("utf-8", "replace"),
                    ):
                        whole = compile_spec(Recipe(other, (), self._plugin_files), unsaved)
                        if path in whole.compiler.sources.files:
                            return whole
        return alone

    def _publish(self, uri: str, diagnostics: tuple[Diagnostic, ...]) -> None:
        """Errors in other files, such as data, show on the first line with their own places."""
        shown = []
        for found in diagnostics:
            here = Path(found.span.file).resolve() == self._path(uri)
            if here or found.severity == "error":
                message = f"{found.message}\n{found.remedy}".strip()
                shown.append(
                    types.Diagnostic(
                        self._range(found.span if here else Span("")),
                        message if here else f"{found.span}: {message}",
                        _SEVERITIES[found.severity],
                        found.code,
                        source="railspec",
                    )
                )
        self._server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, shown))

    def _range(self, span: Span) -> types.Range:
        units = self._server.workspace.position_codec.client_num_units
        start, end = (units(span.text[:column]) for column in (span.column - 1, span.column - 1 + span.width))
        return types.Range(types.Position(span.line - 1, start), types.Position(span.line - 1, end))

    def _path(self, uri: str) -> Path:
        return Path(self._server.workspace.get_text_document(uri).path).resolve()

    def _text(self, uri: str) -> str:
        source = self._server.workspace.get_text_document(uri).source
        return decode_text(source.encode("utf-8-sig", "replace"), uri)

    def _unsaved(self) -> dict[Path, str]:
        return {self._path(uri): self._text(uri) for uri in self._server.workspace.text_documents}


def _as_written(symbol: Symbol) -> str:
    plain = symbol.sort == "variable" or parse_value(symbol.name) == Name(Span(""), symbol.name)
    return symbol.name if plain else quote(symbol.name)


def make_server(plugin_files: tuple[Path, ...]) -> LanguageServer:
    from importlib.metadata import version

    server = LanguageServer("railspec", version("railspec"))
    editor = Editor(server, plugin_files)

    async def changed(ls: LanguageServer, params: object) -> None:
        await editor.changed()

    for event in (types.TEXT_DOCUMENT_DID_OPEN, types.TEXT_DOCUMENT_DID_CHANGE, types.TEXT_DOCUMENT_DID_SAVE):
        server.feature(event)(changed)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(lambda params: editor.closed(params.text_document.uri))
    # pygls sets attributes on its handlers, which a bound method does not allow.
    completing = types.CompletionOptions(trigger_characters=["$", '"'])
    server.feature(types.TEXT_DOCUMENT_COMPLETION, completing)(lambda params: editor.complete(params))
    server.feature(types.TEXT_DOCUMENT_HOVER)(lambda params: editor.hover(params))
    server.feature(types.TEXT_DOCUMENT_DEFINITION)(lambda params: editor.define(params))
    server.feature(types.TEXT_DOCUMENT_FORMATTING)(lambda params: editor.format(params))
    return server
