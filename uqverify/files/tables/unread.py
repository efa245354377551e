"""Formats that are recognised only so that the refusal can name them, and a way out."""

import re

from uqverify.errors import InputError

_AS_CSV = "Save the table as CSV."
_FROM_R = "In R, write the table with write.csv or dput."
_FROM_PANDAS = "Load it with pandas, and write it with to_csv."
_UNPACK = "Unpack it, and give the file of the table."

# How the file starts, what it is, and the way out. The first match counts.
_FORMATS = [
    (rb"MATLAB 7\.3 MAT-file", "a MATLAB v7.3 file, which is HDF5", "Save it with save -v7."),
    (
        rb"(?:.{512}|.{1024}|.{2048})?\x89HDF\r\n",
        "an HDF5 file (or netCDF-4, or Julia's JLD2)",
        "Save the arrays as CSV or .npz.",
    ),
    (rb"\x0e\x03\x13\x01", "an HDF4 file", _AS_CSV),
    (rb"CDF[\x01\x02\x05]", "a netCDF file", _AS_CSV),
    (rb"Octave-1-[LB]", "in Octave's binary format", "Save it with save -v7 or save -text."),
    (rb"RD[XAB][23]\n", "an RData file", _FROM_R),
    (rb"[XB]\n\0\0\0[\x02\x03]|A\n[23]\n\d{6}\n\d{6}\n", "an RDS file", _FROM_R),
    (rb"PAR1.{0,200}?[\0-\x08\x15]", "a Parquet file", _FROM_PANDAS),
    (rb"ARROW1\0|FEA1\0|\xff\xff\xff\xff..\0\0", "a Feather (Arrow) file", _FROM_PANDAS),
    (
        rb"\x80[\x02-\x05]|\(l?p0\n|\(dp0\n|\(*c(?:numpy|copy_reg)[\w.]*\n_reconstruct",
        "a Python pickle, which is never loaded because it can run code",
        "Save the arrays with numpy.savez, or as CSV.",
    ),
    (rb"%PDF-", "a PDF document", "Copy the table into a text file."),
    (rb"\{\\rtf", "an RTF document", "Save it as plain text."),
    (rb"SQLite format 3\0", "an SQLite database", "Export the table as CSV."),
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Excel file", "Save it as .xlsx or CSV."),
    (rb"PK.{28}mimetypeapplication/vnd\.oasis", "an OpenDocument file (ODS)", "Save it as .xlsx or CSV."),
    (rb"<stata_dta>", "a Stata file", _AS_CSV),
    (rb"\$FL[23]@", "an SPSS file", _AS_CSV),
    (rb"SIMPLE  = +T", "a FITS file", _AS_CSV),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*", "a picture", "Give the numbers as text."),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype html|html|table|div)\b", "an HTML page", _AS_CSV),
    (rb"(?:\xef\xbb\xbf)?\s*<\?xml", "an XML file", _AS_CSV),
]
# Zip archives, by the name of a member.
_ARCHIVES = [
    (r"content\.xml", "an OpenDocument file (ODS)", "Save it as .xlsx or CSV."),
    (r"xl/workbook\.bin", "a binary Excel workbook (.xlsb)", "Save it as .xlsx or CSV."),
    (r"word/document\.xml", "a Word document", "Copy the table into a text file."),
    (r"Index/Document\.iwa", "a Numbers document", "Export it as .xlsx or CSV."),
    (r".*/data\.pkl", "a PyTorch file, which holds a pickle", "Save the arrays with numpy.savez."),
]
_SOURCE_CODE = re.compile(
    r"(?im)^[ \t]*(?:implicit none\b|(?:static |const )*(?:double|float) \w+\[|data \w+(?:\(.{0,40}\))? */)"
)


def refuse_unread_format(data: bytes) -> None:
    for signature, name, way_out in _FORMATS:
        if re.match(signature, data, re.DOTALL):
            raise InputError(f"is {name}. That format is not read. {way_out}")


def refuse_unread_archive(members: list[str]) -> None:
    for pattern, name, way_out in _ARCHIVES:
        if any(re.fullmatch(pattern, member) for member in members):
            raise InputError(f"is {name}. That format is not read. {way_out}")


def refuse_source_code(text: str) -> None:
    if found := _SOURCE_CODE.search(text):
        line = text.count("\n", 0, found.end()) + 1
        raise InputError(f"is source code, as line {line} shows. Have it print its table, and check that.")
