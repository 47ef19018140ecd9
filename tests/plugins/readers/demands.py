"""Reads a demand file through a small spec, and writes small workbooks."""

from xml.sax.saxutils import escape

import railspec
from tests.support import errors_from, zipped

LINE = """
line Main {
  speed 60 km/h
  station A at 0 km alias "12"
  station "Bø Øst" at 10 km alias "B", "19"
  station C at 20 km
}
"""


def load(folder, reader, content, settings="", extra=""):
    (folder / "data").write_bytes(content.encode() if isinstance(content, str) else content)
    spec = f'{LINE}{extra}\ndemand D from {reader} "data" {{ {settings} }}\n'
    (folder / "test.rail").write_text(spec, encoding="utf-8")
    return railspec.load(folder / "test.rail")


def flows(*arguments):
    """Each flow as its stations' initials, its passengers, and its start and end in hours."""
    found = load(*arguments).spec.demands["D"].flows
    return [
        (f.origin[0] + f.destination[0], round(f.passengers, 6), f.start / 3600, f.end / 3600) for f in found
    ]


def warnings(*arguments):
    return {found.code: found for found in load(*arguments).warnings}


def errors(*arguments):
    return errors_from(load, *arguments)


def xlsx(**sheets):
    """A workbook whose sheets are lists of rows, or else the XML of their rows."""
    main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    package = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{}</Relationships>'
    listed = "".join(
        f'<sheet name="{name}" sheetId="{n}" r:id="{name}"/>' for n, name in enumerate(sheets, 1)
    )
    links = "".join(
        f'<Relationship Id="{s}" Type="{kinds}/worksheet" Target="worksheets/{s}.xml"/>' for s in sheets
    )
    members = {
        "_rels/.rels": package.format(
            f'<Relationship Id="r" Type="{kinds}/officeDocument" Target="xl/workbook.xml"/>'
        ),
        "xl/workbook.xml": f'<workbook {main} xmlns:r="{kinds}"><sheets>{listed}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": package.format(links),
    }
    for name, rows in sheets.items():
        data = rows if isinstance(rows, str) else "".join(_xlsx_row(n, row) for n, row in enumerate(rows, 1))
        members[f"xl/worksheets/{name}.xml"] = f"<worksheet {main}><sheetData>{data}</sheetData></worksheet>"
    return zipped(members)


def _xlsx_row(number, row):
    cells = (
        f'<c r="{letter}{number}" t="inlineStr"><is><t>{escape(cell)}</t></is></c>'
        if isinstance(cell, str)
        else f'<c r="{letter}{number}"><v>{cell}</v></c>'
        for letter, cell in zip("ABCDEFGH", row, strict=False)
    )
    return f'<row r="{number}">{"".join(cells)}</row>'


def ods(rows, repeated=1):
    """A workbook of one sheet. `PT07H00M00S` is a time. Rows and cells are `repeated`."""

    def cell(value):
        if not isinstance(value, str):
            typed = f'"float" office:value="{value}"'
        else:
            typed = f'"time" office:time-value="{value}"' if value.startswith("PT") else '"string"'
        start = f'<table:table-cell table:number-columns-repeated="{repeated}" office:value-type={typed}>'
        return f"{start}<text:p>{value}</text:p></table:table-cell>"

    start = f'<table:table-row table:number-rows-repeated="{repeated}">'
    body = "".join(f"{start}{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = (
        f'<office:document-content><table:table table:name="S">{body}</table:table></office:document-content>'
    )
    mimetype = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": mimetype, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})
