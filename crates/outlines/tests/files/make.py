"""Writes the two small maps that the tests read, with Python's own sqlite3 and zipfile."""

import sqlite3
import struct
import zipfile
from pathlib import Path

HERE = Path(__file__).parent
FEET = 'PROJCS["Test",GEOGCS["G",UNIT["Degree",0.0174532925199433]],UNIT["Foot",0.3048]]'


def ring(left: int, corners: int) -> list[tuple[float, float]]:
    return [(left + n / corners, n % 2) for n in range(corners)]


def geopackage() -> None:
    """Pages of 512 bytes give the table branches, and its last row a chain of overflow pages."""
    (path := HERE / "two-layers.gpkg").unlink(missing_ok=True)
    with sqlite3.connect(path) as db:
        db.executescript("""
            PRAGMA page_size = 512;
            CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT, srs_id INTEGER NOT NULL PRIMARY KEY,
                organization TEXT, organization_coordsys_id INTEGER, definition TEXT);
            CREATE TABLE gpkg_geometry_columns (table_name TEXT, column_name TEXT, srs_id INTEGER,
                CONSTRAINT pk PRIMARY KEY (table_name, column_name));
            INSERT INTO gpkg_geometry_columns VALUES ('fields', 'geom', 7), ('roads', 'geom', 7);
            CREATE TABLE "fields" ("fid" INTEGER PRIMARY KEY, geom BLOB, "a, ""b"" (c)" DECIMAL(9, 2), -- it's
                [check] TEXT DEFAULT 'x,y');
        """)
        db.execute("INSERT INTO gpkg_spatial_ref_sys VALUES ('Test', 7, 'EPSG', 2264, ?)", [FEET])
        for row in range(12):
            points, (order, flag) = ring(row, 60 if row == 11 else 3), [("<", 1), (">", 0)][row % 2]
            blob = b"GP\0\3" + bytes(36) + struct.pack(f"{order}BIII", flag, 1003, 1, len(points))
            blob += b"".join(struct.pack(f"{order}3d", x, y, 9) for x, y in points)
            values = [None if row == 2 else blob, 0.5 if row == 1 else -(7**row), "Åsa"]
            db.execute("INSERT INTO fields VALUES (NULL, ?, ?, ?)", values)


def shapefile() -> None:
    """A polygon, a null shape and a deleted row, in a Cyrillic code page."""
    polygon = struct.pack("<I32xIII", 5, 1, 3, 0) + b"".join(struct.pack("<2d", *at) for at in ring(0, 3))
    records = [polygon, bytes(4), polygon]
    body = b"".join(struct.pack(">II", n + 1, len(record) // 2) + record for n, record in enumerate(records))
    shp = struct.pack(">I20xI72x", 9994, 50 + len(body) // 2) + body
    fields = [("Имя", b"C"), ("POP", b"N")]
    dbf = struct.pack("<B3xIHH20x", 3, 3, 97, 13)
    dbf += b"".join(struct.pack("<11sc4xB15x", name.encode("cp1251"), kind, 6) for name, kind in fields)
    dbf += "\r Омск      12       *******Тула      34".encode("cp1251")
    parts = {"shp": shp, "DBF": dbf, "prj": FEET.encode(), "cpg": b"ANSI 1251\r\n"}
    with zipfile.ZipFile(HERE / "towns.zip", "w") as archive:
        archive.writestr(zipfile.ZipInfo("__MACOSX/data/._towns.shp"), b"")
        for part, content in parts.items():
            archive.writestr(zipfile.ZipInfo(f"data/towns.{part}"), content, zipfile.ZIP_DEFLATED)


geopackage()
shapefile()
