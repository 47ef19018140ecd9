"""The server, through pygls's own client over standard input and output."""

import asyncio
import sys

import pytest

from tests.support import MAIN

types = pytest.importorskip("lsprotocol.types")
LanguageClient = pytest.importorskip("pygls.lsp.client").LanguageClient

SPEC = """include "line.rail"
let n = 2
cycle "🚆" on Main { departs 17:00; City -> Outre 5 }
plan P: zones {
  trains   $n
  minimize driver_time
}
"""


async def session(uri, line_uri):
    client, published = LanguageClient("test", "1"), asyncio.Queue()
    client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda params: published.put_nowait(params))
    await client.start_io(sys.executable, "-m", "railspec", "lsp")
    await client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
    client.initialized(types.InitializedParams())
    document = types.TextDocumentIdentifier(uri)

    async def complete(*position):
        items = await client.text_document_completion_async(
            types.CompletionParams(document, types.Position(*position))
        )
        return {item.label: item.text_edit.new_text for item in items}

    async def hover(*position):
        return (
            await client.text_document_hover_async(types.HoverParams(document, types.Position(*position)))
        ).contents.value

    async def define(*position):
        found = await client.text_document_definition_async(
            types.DefinitionParams(document, types.Position(*position))
        )
        return found.uri, found.range.start.line, found.range.start.character

    try:
        client.text_document_did_open(
            types.DidOpenTextDocumentParams(types.TextDocumentItem(uri, "rail", 1, SPEC))
        )
        (fault,) = (await published.get()).diagnostics
        # The train counts as two UTF-16 units.
        assert (fault.code, fault.range.start.line, fault.range.start.character) == ("unknown-station", 2, 44)
        assert "did you mean 'Outer'" in fault.message

        assert await complete(2, 46) == {
            "City": "City",
            "In Town": '"In Town"',
            "Middle": "Middle",
            "Outer": "Outer",
        }
        assert {"trains", "cycle", "minimize", "time_limit"} <= (await complete(4, 2)).keys()
        assert {"fleet", "passenger_stops"} <= (await complete(5, 12)).keys()
        assert "cutbacks" in await complete(3, 9)
        assert "Running time plus the turn" in await hover(5, 14)
        assert (await hover(4, 4)).startswith("trains INTEGER")
        assert await define(2, 37) == (line_uri, 4, 10)
        assert await define(2, 15) == (line_uri, 0, 5)
        assert await define(4, 12) == (uri, 1, 4)
        assert await define(0, 12) == (line_uri, 0, 0)

        options = types.FormattingOptions(2, True)
        (edit,) = await client.text_document_formatting_async(
            types.DocumentFormattingParams(document, options)
        )
        assert edit.new_text == SPEC.replace("trains   ", "trains ")

        mended = [types.TextDocumentContentChangeWholeDocument(SPEC.replace("Outre", "Outer"))]
        client.text_document_did_change(
            types.DidChangeTextDocumentParams(types.VersionedTextDocumentIdentifier(2, uri), mended)
        )
        assert not (await published.get()).diagnostics
    finally:
        await client.shutdown_async(None)
        client.exit(None)
        await client.stop()


def test_a_session(write, tmp_path):
    line = write(MAIN.replace("Inner", '"In Town"'), "line.rail")
    asyncio.run(asyncio.wait_for(session((tmp_path / "unsaved.rail").as_uri(), line.resolve().as_uri()), 60))
