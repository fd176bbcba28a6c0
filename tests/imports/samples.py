"""Small invented files."""

import io
import json
import zipfile

import shapely
from shapely.geometry import mapping

from planner.imports.reading.files import File
from planner.imports.reading.options import Options
from planner.imports.reading.reader import read_files

ROWS = [
    ["dicofre", "name", "concelho", "population_2021", "lon", "lat"],
    ["050301", "São João, o Velho", "Covilhã", 12240, -7.55, 40.25],
    ["050302", "Póvoa", "Covilhã", 1921, -7.45, 40.25],
    ["0302FA", "Várzea", "Barcelos", 0, -8.625, 41.525],
]
CENSUS = "dicofre,name,population_2021\n050301,Vila,9000\n050302,Aldeia,2000\n"
SQUARES = {"050301": shapely.box(-7.6, 40.2, -7.5, 40.3), "050302": shapely.box(-7.5, 40.2, -7.4, 40.3)}


def geojson(shapes=SQUARES, **members):
    features = [
        {"type": "Feature", "properties": {"DICOFRE": code}, "geometry": mapping(shape)}
        for code, shape in shapes.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features} | members)


def zipped(members):
    with zipfile.ZipFile(output := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


def read(*contents, **options):
    encoded = [content.encode() if isinstance(content, str) else content for content in contents]
    return read_files([File(f"file{number}", content) for number, content in enumerate(encoded)], Options(**options))


def totals(reading, year=2021):
    assert reading.errors == []
    return {code: place.censuses[year].total for code, place in reading.places.items()}


def found(reading, severity):
    return [(item.code, item.row) for item in reading.findings if item.severity == severity]
