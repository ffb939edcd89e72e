"""A compressor map made from formulas, in each format that is read."""

from engines import text_of

SPEEDS, LINES = (0.7, 1.0, 1.1), (1.0, 2.0, 3.0)


def own_map(speed, line):
    return (
        100 * speed**2 * (0.9 + 0.05 * line),
        1 + 9 * speed**3 * (1.4 - 0.2 * line),
        0.9 - 0.02 * line,
    )


def csv_map():
    rows = [(s, r, *own_map(s, r), int((s, r) == (1, 2))) for s in SPEEDS for r in LINES]
    return "speed,rline,flow,pressure_ratio,efficiency,design\n" + "".join(
        ",".join(map(str, row)) + "\n" for row in rows
    )


def npss_map():
    text = "Subelement CompressorRlineMap S_map {\n NcMapDes = 1.0; RlineMapDes = 2.0; // design\n"
    for n, table in enumerate(("TB_Wc", "TB_PR", "TB_eff")):
        text += f" Table {table}(real ALPHA, real SPED, real R) {{\n  ALPHA = 0.0 {{\n"
        for speed in SPEEDS:
            lines = "{ 1.0, 2.0, 3.0 }" if speed == SPEEDS[0] else "*;"
            values = ", ".join(str(own_map(speed, line)[n]) for line in LINES)
            text += f"   SPED = {speed} {{ R = {lines}\n    Y = {{ {values} }} }}\n"
        text += '  }\n  R.interp = "linear";\n }\n'
    return text + "}\n"


def with_map(path):
    return text_of("turbojet").replace("$COMPRESSOR", f"$COMPRESSOR MAP='{path}',\n")
