"""Help with reading small field books and making workbooks."""

import io
import zipfile
from xml.sax.saxutils import escape, quoteattr

from tests.support import near


def assert_has(thing, tolerance=1e-9, **expected):
    for name, value in expected.items():
        found = thing[name] if isinstance(thing, dict) else getattr(thing, name)
        assert found == (near(value, tolerance) if isinstance(value, float) else value), name


def said(result):
    return "\n".join(note.text for note in result.notes)


def warned(result):
    return "\n".join(note.text for note in result.notes if note.is_warning)


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def xlsx_parts(sheets, after_rows="", hidden_rows=()):
    """Lay out worksheets as Excel does. A cell is text, a number, or a number and its format."""
    strings, formats, parts = [], ["General"], {}

    def cell(reference, value):
        if isinstance(value, str):
            strings.append(value)
            return f'<c r="{reference}" t="s"><v>{len(strings) - 1}</v></c>'
        number, code = value if isinstance(value, tuple) else (value, "General")
        formats.append(code)
        return f'<c r="{reference}" s="{len(formats) - 1}"><v>{number:.17g}</v></c>'

    for index, rows in enumerate(sheets.values(), 1):
        body = "".join(
            f'<row r="{number}" hidden="{int(number in hidden_rows)}">'
            + "".join(
                cell(f"{chr(65 + at)}{number}", each) for at, each in enumerate(row) if each != ""
            )
            + "</row>"
            for number, row in enumerate(rows, 1)
        )
        parts[f"xl/worksheets/sheet{index}.xml"] = (
            f"<worksheet><sheetData>{body}</sheetData>{after_rows}</worksheet>"
        )

    def each_of(template, values):
        return "".join(template.format(index, value) for index, value in enumerate(values, 1))

    titles = each_of('<sheet name="{1}" sheetId="{0}" r:id="rId{0}"/>', sheets)
    links = each_of('<Relationship Id="rId{0}" Target="worksheets/sheet{0}.xml"/>', sheets)
    codes = each_of('<numFmt numFmtId="20{0}" formatCode={1}/>', map(quoteattr, formats))
    styles = each_of('<xf numFmtId="20{0}"/>', formats)
    return parts | {
        "xl/workbook.xml": f'<workbook xmlns:r="r"><sheets>{titles}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/sharedStrings.xml": f"<sst>{each_of('<si><t>{1}</t></si>', map(escape, strings))}</sst>",
        "xl/styles.xml": f"<styleSheet><numFmts>{codes}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>",
    }


def xlsx(*rows, **options):
    return zipped(xlsx_parts({"Sheet1": rows}, **options))


def ods_parts(*rows):
    """Lay out a worksheet as LibreOffice does. A cell is its XML text, with attributes or not."""

    def cell(value):
        text, attributes = value if isinstance(value, tuple) else (value, "")
        return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"

    rest = '<table:table-cell table:number-columns-repeated="16000"/>'
    body = "".join(
        f"<table:table-row>{''.join(map(cell, row))}{rest}</table:table-row>" for row in rows
    )
    body += f'<table:table-row table:number-rows-repeated="1048000">{rest}</table:table-row>'
    return {
        "content.xml": "<office:document-content><office:body><office:spreadsheet>"
        f'<table:table table:name="Sheet1">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    }
