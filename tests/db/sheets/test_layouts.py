"""Other ways to lay out the same results. Each is read rightly, or asks what settles it."""

from datetime import UTC, datetime

import pytest

from db.sheets.ageing import read_degradation, read_life
from db.sheets.shots import read_shots
from db.sheets.temperatures import read_temperatures

A = list(zip([40, 35, 40, 45, 40, 35, 40, 35], "XOOXXOXO", strict=True))
B = list(zip([60, 65, 70, 65, 70, 65, 60, 55], "OOXOXXXO", strict=True))


def lines(form, *shots, start=1):
    rows = enumerate(zip(*shots, strict=True), start)
    return "".join(form.format(*sum(row, ()), n=n) + "\n" for n, row in rows)


def chart(shots, head="Height,1,2,3,4,5,6,7,8"):
    levels = sorted({level for level, _mark in shots}, reverse=True)
    rows = [[str(at), *(mark if level == at else "" for level, mark in shots)] for at in levels]
    return "\n".join([head, *map(",".join, rows)]) + "\n"


def worded(text, yes, no):
    return text.replace(",X", f",{yes}").replace(",O", f",{no}")


HEAD, ROWS, ROWS_B = "Height,Result\n", lines("{},{}", A), lines("{},{}", B)
ACROSS = "Level (cm),40,35,40,45,40,35,40,35\nResult,X,O,O,X,X,O,X,O\n"
DOWN = "".join(
    f"{n}," + ",".join(m if x == at else "" for at in (35, 40, 45)) + "\n"
    for n, (x, m) in enumerate(A, 1)
)
ONE_GROUP = {
    "latest first": "Shot," + HEAD + "".join(lines("{n},{},{}", A).splitlines(True)[::-1]),
    "x and y": "x,y\n" + worded(ROWS, 1, 0),
    "string as settings": "Start: 40 cm\nStep: 5 cm\nResults: XOOXXOXO",
    "chart with no corner": chart(A, ",1,2,3,4,5,6,7,8"),
    "chart with no headings": chart(A, ""),
    "chart of digits": worded(chart(A), 1, 0),
    "chart under two rows": chart(A, "刺激量/mA,试验序号,,,,,,,\n,1,2,3,4,5,6,7,8"),
    "chart with a legend": chart(A) + "\nX = fire; O = no fire\n",
    "chart with spare columns": chart(A, "Height,1,2,3,4,5,6,7,8,9,10"),
    "chart turned": "Shot,35,40,45\n" + DOWN,
    "across": ACROSS,
    "across with numbers": "Drop test\nShot,1,2,3,4,5,6,7,8\n" + ACROSS,
    "string down": "Start,40\nStep,5\nSequence,X O O X X O X O\n",
    "string in Chinese": "初始刺激量,步长,结果\n40,5,10011010\n",
    "form in two halves": "No,Level,Result,No,Level,Result\n"
    + "".join(
        f"{n + 1},{A[n][0]},{A[n][1]},{n + 5},{A[n + 4][0]},{A[n + 4][1]}\n" for n in range(4)
    ),
    "page break": HEAD + lines("{},{}", A[:4]) + "\n" + HEAD + lines("{},{}", A[4:]),
    "ticks": "Level,Go,No-go\n" + ROWS.replace(",X", ",✓,").replace(",O", ",,✓"),
    "void outcome": HEAD + ROWS.replace("45", "45,void\n45"),
    "void remark": "Height,Result,Remarks\n"
    + ROWS.replace("45", "45,O,No test: lead came off\n45"),
    "void flag": "Height,Result,Void\n" + ROWS.replace("45", "45,O,x\n45"),
    "void in Chinese": "落高,结果,备注\n" + ROWS.replace("45", "45,O,作废\n45"),
    "next level": HEAD + ROWS + "40,?\n",
    "own legend": "+ = fire, - = no fire\n" + HEAD + worded(ROWS, "+", "-"),
    "worded": "Trial,Firing current [mA],Fired?\n" + worded(lines("{n},{},{}", A), "Y", "N"),
    "unit alone": "n,I (mA),Go/No-go\n" + worded(lines("{n},{},{}", A), "Go", "No-go"),
    "German": "Nr;Fallhöhe (cm);Ergebnis\n" + lines("{n};{};{}", A),
    "aligned": "Shot  Drop height (cm)  Result\n" + lines("{n:4}  {:16}  {}", A),
    "spaces and a unit": "Height (cm) Result\n" + lines("{} {}", A),
    "Markdown": "| Height | Result |\n|---|---|\n" + lines("| {} | {} |", A),
    "serials": "S/N,Height,Result,Resistance,Operator\n" + lines("A{n},{},{},1.{n},operator A", A),
    "two days": "Height,Result,Day\n" + lines("{},{},Mon", A[:4]) + lines("{},{},Tue", A[4:]),
    "statistics": HEAD + ROWS + "\nMean,38.7\nStd dev,3.1\n",
}
TWO_GROUPS = {
    "names like statistics": "Lot," + HEAD + lines("SD,{},{}", A) + lines("Max,{},{}", B),
    "titles": f"Lot A\n{HEAD}{ROWS}\nLot B\n{HEAD}{ROWS_B}",
    "titles inside": f"{HEAD}Series 1,\n{ROWS}Series 2,\n{ROWS_B}",
    "titles in two cells": f"Lot,A\n{HEAD}{ROWS}\nLot,B\n{HEAD}{ROWS_B}",
    "Chinese titles": f"第1组\n落高,结果\n{ROWS}第2组\n落高,结果\n{ROWS_B}",
    "any titles": f"Before ageing\n{HEAD}{ROWS}\nAfter ageing\n{HEAD}{ROWS_B}",
    "no titles": f"{HEAD}{ROWS}\n{HEAD}{ROWS_B}",
    "numbers start again": "Shot," + HEAD + lines("{n},{},{}", A) + lines("{n},{},{}", B),
    "any heading": "Supplier," + HEAD + lines("P,{},{}", A) + lines("Q,{},{}", B),
    "runs": "Run," + HEAD + lines("1,{},{}", A) + lines("2,{},{}", B),
    "sides with a gap": "Height,Result,,Height,Result\n" + lines("{},{},,{},{}", A, B),
    "sides by letter": "Shot,Level A,Result A,Level B,Result B\n" + lines("{n},{},{},{},{}", A, B),
    "sides in Chinese": "序号,第1组,,第2组,\n,刺激量,结果,刺激量,结果\n"
    + lines("{n},{},{},{},{}", A, B),
    "sides from pandas": "level,result,level.1,result.1\n" + lines("{},{},{},{}", A, B),
    "charts": f"Lot A\n{chart(A)}\nLot B\n{chart(B)}",
    "strings": "lot,start,step,results\nA,40,5,XOOXXOXO\nB,60,5,OOXOXXXO\n",
}
TALLIES = {
    "fraction": "Level,Result\n1,0/5\n2,3/5\n3,4/4\n",
    "of": "Level,Fired\n1,0 of 5\n2,3 of 5\n3,4 of 4\n",
    "go and no-go": "Level,Go/No-go\n1,0/5\n2,3/2\n3,4/0\n",
    "tested first": "Level,Tested/Fired\n1,5/0\n2,5/3\n3,4/4\n",
    "numbers": "Voltage (V),Number tested,Number fired\n1,5,0\n2,5,3\n3,4,4\n",
    "fired": "Level,Fired,Tested\n1,0,5\n2,3,5\n3,4,4\n",
    "letters": "x,n,r\n1,5,0\n2,5,3\n3,4,4\n",
    "X and O": "Level,X,O\n1,-,5\n2,3,2\n3,4,-\n",
    "percent": "Level,n,% fired\n1,5,0\n2,5,60\n3,4,100\n",
    "strokes": "Level,Go,No-go\n1,,|||||\n2,|||,||\n3,||||,\n",
    "frequency": "Level,Result,Frequency\n1,O,5\n2,X,3\n2,O,2\n3,X,4\n",
    "marks": "Level,1,2,3,4,5\n1,O,O,O,O,O\n2,X,O,X,O,X\n3,X,X,X,X,\n",
    "across": "Level,1,2,3\nFires,0,3,4\nNo-fires,5,2,0\n",
}


def paths(sheet):
    assert sheet.ordered
    return [
        [(x, "OX"[y]) for x, y in zip(g.stimulus, g.responses, strict=True)] for g in sheet.groups
    ]


@pytest.mark.parametrize("name", ONE_GROUP)
def test_one_group(saved, name):
    assert paths(read_shots(saved(ONE_GROUP[name]))) == [A]


@pytest.mark.parametrize("name", TWO_GROUPS)
def test_two_groups(saved, name):
    assert paths(read_shots(saved(TWO_GROUPS[name]))) == [A, B]


@pytest.mark.parametrize("name", TALLIES)
def test_tallies(saved, name):
    sheet = read_shots(saved(TALLIES[name]))
    (group,) = sheet.groups
    sums = {level: [0, 0] for level in group.stimulus}
    for level, yes, no in zip(group.stimulus, group.responses, group.nonresponses, strict=True):
        sums[level] = [sums[level][0] + yes, sums[level][1] + no]
    assert (sums, sheet.ordered) == ({1: [0, 5], 2: [3, 2], 3: [4, 0]}, False)


SWAPPED = ROWS.translate(str.maketrans("XO", "OX"))
SHOT_QUESTIONS = [
    (f"A circle marks a shot that fired\n{HEAD}{SWAPPED}", "--response", {"response": "O"}, [A]),
    (
        "Height,Result,Note\n" + ROWS.replace("45", "45,O,wire\n45"),
        "--where 'Note='",
        {"where": (("Note", ""),)},
        [A],
    ),
    (
        HEAD + ROWS.replace("45", "45,O\n45") + "Shot 4 was void",
        "--skip-row 11",
        {"skipped": (5, 11)},
        [A],
    ),
    (
        "Height,Result,H,R\n" + lines("{},{},{},{}", A, B),
        "response=Result",
        {"columns": (("stimulus", "H"), ("response", "R"))},
        [B],
    ),
    (worded(chart(A), "+", "-"), "--response", {"response": "+"}, [A]),
    (f"{HEAD}{SWAPPED}Note: O means fired\n", "--response O", {"response": "O"}, [A]),
    (f"{HEAD}{SWAPPED}注：○表示发火，×表示不发火\n", "--response", {"response": "○"}, [A]),
    (
        "Height,Result,,Key\n" + SWAPPED.replace("\n", ",,X = no fire\n", 1),
        "--response O",
        {"response": "O"},
        [A],
    ),
    (HEAD + worded(ROWS, "Fail", "Pass"), "--response", {"response": "fail"}, [A]),
    (f"{HEAD}{ROWS}\n{ROWS_B}", "--blocks", {"blocks": "groups"}, [A, B]),
    (ROWS, "--column", {"columns": (("stimulus", "A"), ("response", "B"))}, [A]),
    (
        "Height,Result,Note\n" + ROWS.replace("45", "45,O,suspect lead\n45"),
        "void=Note",
        {"columns": (("void", "Note"),)},
        [A],
    ),
    (
        "Primer," + HEAD + lines("P,{},{}", A) + lines("Q,{},{}", B[:3]),
        "--where 'Primer=P'",
        {"where": (("Primer", "P"),)},
        [A],
    ),
    (
        "Height,Result 1,Result 2\n" + lines("{},{},X", A),
        "response=Result 1",
        {"columns": (("response", "B"),)},
        [A],
    ),
]


@pytest.mark.parametrize(
    ("text", "option", "answer", "groups"), SHOT_QUESTIONS, ids=range(len(SHOT_QUESTIONS))
)
def test_a_question_about_shots_names_its_answer(saved, refusal, text, option, answer, groups):
    assert option in refusal(read_shots, text)
    assert paths(read_shots(saved(text, **answer))) == groups


def test_columns_on_conditioning_are_handed_on(saved):
    sheet = read_shots(saved("group,stimulus,response,Soak (h)\nA,1,1,2.5\nB,2,0,\nA,3,1,3.5\n"))
    assert [sheet.conditioning["Soak (h)"][at] for at in sheet.groups[0].places] == ["2.5", "3.5"]


VALUES = [(60, 168, 9.5), (60, 336, 9.1), (70, 168, 8.5), (70, 336, 8.1)]
TWICE = sorted([*VALUES, *((c, h, v + 10) for c, h, v in VALUES)])
DRIFT = {
    "corner": ("Temp/Days,7,14\n60,9.5,9.1\n70,8.5,8.1", VALUES),
    "baseline in a column": (
        "Days,Initial,60 °C,70 °C\n0,10,,\n7,,9.5,8.5\n14,,9.1,8.1",
        [(25, 0, 10), *VALUES],
    ),
    "temperatures under a heading": (
        "Days,Temperature (°C),\n,60,70\n7,9.5,8.5\n14,9.1,8.1",
        VALUES,
    ),
    "bare temperatures": ("Weeks,60,70\n1,9.5,8.5\n2,9.1,8.1", VALUES),
    "worded temperatures": (
        "Time (h),Strength at 60C (N),Strength at 70C (N)\n168,9.5,8.5\n336,9.1,8.1",
        VALUES,
    ),
    "Fahrenheit": ("Days,140°F,158°F\n7,9.5,8.5\n14,9.1,8.1", VALUES),
    "times under a heading": ("温度/℃,贮存时间/d,\n,7,14\n60,9.5,9.1\n70,8.5,8.1", VALUES),
    "days by name": ("Sample,Temp,Day 7,Day 14\n1,60,9.5,9.1\n2,70,8.5,8.1", VALUES),
    "both in the headings": (
        "Sample,60 °C,,70 °C,\n,7 d,14 d,7 d,14 d\n1,9.5,9.1,8.5,8.1\n2,19.5,19.1,18.5,18.1",
        TWICE,
    ),
    "samples": (
        "Temp,Days,Sample 1,Sample 2,Mean\n"
        + "".join(f"{c},{h // 24},{v},{v + 10},{v + 5}\n" for c, h, v in VALUES),
        TWICE,
    ),
    "samples by number": (
        "Temp,Days,Value,\n,,1,2\n"
        + "".join(f"{c},{h // 24},{v},{v + 10}\n" for c, h, v in VALUES),
        TWICE,
    ),
    "samples at each temperature": (
        "Days,60 °C,,70 °C,\n7,9.5,19.5,8.5,18.5\n14,9.1,19.1,8.1,18.1",
        TWICE,
    ),
    "stacked": (
        (
            "Temperature: 60 °C\nDays,Value\n7,9.5\n14,9.1\n\nTemperature: 70 °C\nDays,Value\n"
            "7,8.5\n14,8.1"
        ),
        VALUES,
    ),
    "sides": ("60 °C,,70 °C,\nDays,Value,Days,Value\n7,9.5,7,8.5\n14,9.1,14,8.1", VALUES),
    "the parameter's name": (
        "Celsius,Weeks,Delay time (ms)\n60,1,9.5\n60,2,9.1\n70,1,8.5\n70,2,8.1",
        VALUES,
    ),
    "units above": (
        (
            "Times in days; temperatures in °F\nTemp,Time,Value\n140,7,9.5\n140,14,9.1\n"
            "158,7,8.5\n158,14,8.1"
        ),
        VALUES,
    ),
    "units beneath": (
        "温度,贮存时间,测量值\n60,7,9.5\n60,14,9.1\n70,7,8.5\n70,14,8.1\n注：时间单位为天",
        VALUES,
    ),
    "units in each row": (
        "Temp,Time,Time unit,Value\n60,1,weeks,9.5\n60,14,d,9.1\n70,168,h,8.5\n70,2,weeks,8.1",
        VALUES,
    ),
    "baseline in words": (
        "Temp,Days,Value\nRT,initial,10\n60,7,9.5\n60,14,9.1\n70,7,8.5\n70,14,8.1",
        [(25, 0, 10), *VALUES],
    ),
}


@pytest.mark.parametrize("name", DRIFT)
def test_drift(saved, name):
    text, values = DRIFT[name]
    sheet = read_degradation(saved(text), 25)
    assert sorted(zip(sheet.temperature_c, sheet.hours, sheet.value, strict=True)) == values


PULLS = {
    "percent": "Temp,Days,Tested,Failed (%)\n60,7,2,0\n60,14,2,50\n70,7,2,50\n70,14,2,100",
    "passes": "Passed/tested\nDays,60 °C,70 °C\n7,2/2,1/2\n14,1/2,0/2",
    "fractions": "Days,60 °C,70 °C\n7,0/2,1/2\n14,1/2,2/2",
    "sides": "Days,60 °C,,70 °C,\n,Tested,Failed,Tested,Failed\n7,2,0,2,1\n14,2,1,2,2",
    "passed": "Temp,Days,Passed,Failed\n60,7,2,0\n60,14,1,1\n70,7,1,1\n70,14,0,2",
    "worded": (
        "Oven temp (C),Exposure (days),No. tested,No. failed\n60,7,2,0\n60,14,2,1\n70,7,2,1\n"
        "70,14,2,2"
    ),
    "an item a row": (
        "Temp,Days,Result\n60,7,pass\n60,7,pass\n60,14,pass\n60,14,fail\n70,7,pass\n"
        "70,7,fail\n70,14,fail\n70,14,fail"
    ),
}


@pytest.mark.parametrize("name", PULLS)
def test_pulls(saved, name):
    sheet = read_life(saved(PULLS[name]))
    rows = sorted(zip(sheet.temperature_c, sheet.hours, sheet.tested, sheet.failed, strict=True))
    assert rows == [(60, 168, 2, 0), (60, 336, 2, 1), (70, 168, 2, 1), (70, 336, 2, 2)]


@pytest.mark.parametrize(
    "text",
    [
        "Hours,Status,Count,DegreesC\n50,Failed,1,60\n90,Censored,1,60",
        "temp,time to failure (h),F/S\n60,50,F\n60,90,S",
        "temp,hours,censored\n60,50,0\n60,90,1",
        "temp,hours,failed\n60,50,yes\n60,90,no",
        "temp,hours,event\n60,50,1\n60,90,0",
        "temp,start,end\n60,50,50\n60,90,",
    ],
)
def test_life_times(saved, text):
    sheet = read_life(saved(text))
    assert (sheet.start_h, sheet.end_h, sheet.count) == ((50, 90), (50, float("inf")), (1, 1))


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("Temp,Days,Item,Value\n60,7,Pull,9\n60,7,Mass,3\n70,7,Pull,8\n70,7,Mass,3", "'Item=Pull'"),
        ("Temp,Days,Strength,Mass\n60,7,9.5,3.2\n60,14,9.1,3.1", "--column value="),
        ("Temp,Days,Value,\n,,Strength,Mass\n60,7,9.5,3.2\n60,14,9.1,3.1", "--column 'value="),
        ("Lot,Temp,Days,Value\nA,60,7,9\nA,70,7,8\nB,60,7,9\nB,70,7,8", "--where 'Lot=A'"),
        ("Pulled every 7 days\nTemp,Time,Value\n60,7,9.5\n60,14,9.1", "--column-unit hours="),
        ("Oven at 140 °F\nTemp,Days,Value\n140,7,9.5\n158,14,9.1", "--column-unit temperature_c="),
    ],
)
def test_a_question_about_ageing_names_its_answer(refusal, text, option):
    assert option in refusal(read_degradation, text)


def log(head, row, tail=""):
    """Three readings, half an hour apart from 11:30 UTC on 14 March 2025."""
    rows = []
    for n, c in enumerate((70.0, 70.5, 71.0)):
        at = 1741951800 + 1800 * n
        facts = {"c": c, "f": round(c * 1.8 + 32, 2), "n": n + 1, "m": 30 * n, "s": at}
        east = datetime.fromtimestamp(at + 8 * 3600, UTC)
        rows.append(
            row.format(t=datetime.fromtimestamp(at, UTC), e=east, x=at / 86400 + 25569, **facts)
        )
    return "\n".join([head, *rows, tail])


LOGS = {
    "alarms beneath": log(
        "Time,Temp", "{t:%F %T},{c}", "\nAlarms\nStart,Peak\n2025-03-14 11:45,90"
    ),
    "elapsed as a clock": (
        "Start: 2025-03-14 11:30\nElapsed,Temp\n0:00:00,70\n0:30:00,70.5\n1:00:00,71"
    ),
    "no marks in the date": log("Time,Temp", "{t:%d%b%Y %T},{c}"),
    "dashes throughout": log("Time,Temp", "{t:%F-%H-%M-%S},{c}"),
    "channels named above": log(
        "Ch,,CH001,CH002\nTag,,Oven B,Oven A\nUnit,,°C,°C\nDate,Time,,", "{t:%F},{t:%T},80.1,{c}"
    ),
    "loops above": log(
        ",Temperature (°F),,Humidity (%),\nTime,SP,PV,SP,PV", "{t:%F %T},158,{f},10,9"
    ),
    "a unit beside each value": log("Time,Value,Unit,Value,Unit", "{t:%F %T},8.1,%RH,{f},DEGREE F"),
    "summary above": log(
        "Min temp,Max temp,Start time\n70,71,2025-03-14 11:30\n\nTime,Temp", "{t:%F %T},{c}"
    ),
    "F within the heading": log("Time,Temp_F_Avg", "{t:%F %T},{f}"),
    "actual": log("Time,Setpoint,Actual", "{t:%F %T},70,{c}"),
    "pages": log("Page 1 of 2\nThermocouple (K)\nTime,Temp", "{t:%F %T},{c}"),
    "offset": log("UTC offset,+8\nTime,Temp", "{e:%F %T},{c}"),
    "T&D": log(
        '"Date/Time","Date/Time","No.1","No.2"\n"Date/Time","Date/Time","Ch.1","Ch.2"\n"","","°C","%"',
        '"{t:%F %T}","{x}","{c}","8"',
    ),
    "T&D with a zone": log(
        "Date/Time,Date/Time,No.1,No.2\nGMT+8:00,Serial,Ch.1,Ch.2\n,,C,%", "{e:%F %T},{x},{c},8"
    ),
    "BenchLink": log(
        (
            "Name:,Data\nAcquisition Date:,3/14/2025 11:30:00 AM\nChannel,Name,Function,Range\n"
            "101,,Temp (Type K),None,C\nScan,Time,101 <Shelf> (C),Alarm 101"
        ),
        "{n},{t:%m/%d/%Y %T}:000,{c},0",
    ),
    "LogTag": log("Index,Date,Time,Readings (°F),Type", "{n},{t:%d/%m/%Y},{t:%I:%M:%S %p},{f},"),
    "EasyLog with humidity": log(
        "Shelf,Time,Fahrenheit(°F),Humidity(%rh),Dew Point(°F),Serial Number",
        "{n},{t:%F %T},{f},8,60.1",
    ),
    "Testo": log(
        "id;Date/time;Ch 1[°C];Ch 2[%rH];td[°C td]",
        "{n};{t:%d.%m.%Y %T};{c};8;20",
        "Minimum;;70\nMaximum;;71",
    ),
    "Elitech": log(
        "Time Base:,UTC +08:00\nMaximum:,71.0°C\nNo.,Time,Temperature°C,Humidity%",
        "{n},{e:%F %T},{c},8",
    ),
    "controller": log("Date,Time,Temp SP,Temp PV,Output %", "{t:%F},{t:%T},70,{c},35"),
    "controller in Chinese": log(
        "记录时间,设定温度,实际温度,状态", "{t:%Y/%m/%d %H:%M},70,{c},运行"
    ),
    "both scales": log("Time,Temp (°C),Temp (°F)", "{t:%F %T},{c},{f}"),
    "room beside": log("Time,Ambient (°C),Probe (°C)", "{t:%F %T},21,{c}"),
    "least and most": log("TIMESTAMP,Temp_Min,Temp_Avg,Temp_Max", "{t:%F %T},69,{c},72"),
    "by chamber": log("Time,Oven B,Oven A", "{t:%F %T},80,{c}"),
    "quantities in turn": log("Time,Value,Unit", "{t:%F %T},{f},°F\n{t:%F %T},8,%RH"),
    "unit above": log("Units,Fahrenheit\nTime,Reading", "{t:%F %T},{f}"),
    "unit beneath": log("Time,Temp", "{t:%F %T},{f}", "\nAll readings in deg F"),
    "statistics": log(
        "Time,Temp", "{t:%F %T},{c}", "\nStatistics\nMax,71\nMKT,70.6\nReadings,3\n*** END ***"
    ),
    "zone by place": log("Time (Asia/Shanghai),Temp", "{e:%F %T},{c}"),
    "zone in Chinese": log("时间(北京时间),温度", "{e:%F %T},{c}"),
    "zone in a column": log("Time,Zone,Temp", "{e:%F %T},UTC+8,{c}"),
    "zone as Windows has it": log("Time zone: (UTC+08:00) Beijing\nTime,Temp", "{e:%F %T},{c}"),
    "zone in the cell": log("Time,Temp", "{e:%a %b %d %Y %T} HKT,{c}"),
    "serials": log("Time,Temp", "{x},{c}"),
    "epoch": log("timestamp,temp_f", "{s},{f}"),
    "compact": log("Time,Temp", "{t:%Y%m%d%H%M%S},{c}"),
    "parts": log("Year,Month,Day,Hour,Minute,Temp", "{t:%Y,%m,%d,%H,%M},{c}"),
    "elapsed": log("Start time: 2025-03-14 11:30\nElapsed (min),Temp", "{m},{c}"),
    "date above": log("Date:,2025-03-14\nTime,Temp", "{t:%T},{c}"),
    "stated format": log("Time (dd/mm/yy),Temp", "{t:%d/%m/%y %T},{c}"),
    "month by name": log("Time,Temp", "{t:%d-%b-%y %H.%M.%S},{c}"),
    "French": log("Date;Heure;Température (°C)", "{t:%d/%m/%Y};{t:%Hh%M};{c}"),
    "spaces": log("Date Time Temp", "{t:%F %T} {c}"),
    "date once": "Date,Time,Temp\n2025-03-14,11:30,70\n,12:00,70.5\n,12:30,71",
    "faults": log(
        "Time,Temp",
        (
            "{t:%F %T},{c}\n{t:%F %H:%M}:10,-127\n{t:%F %H:%M}:20,BURNOUT\n{t:%F "
            "%H:%M}:30,+9.9E+37\n{t:%F %H:%M}:40,E1"
        ),
    ),
}


@pytest.mark.parametrize("name", LOGS)
def test_logs(saved, time_zone, name):
    time_zone("UTC")
    found = read_temperatures(saved(LOGS[name]), "Oven A")
    assert (found.at, found.temperature_c) == ((1741951800, 1741953600, 1741955400), (70, 70.5, 71))


LOG_QUESTIONS = [
    (
        log("Date/Time,Unit,Value", "{t:%F %T},C,{c}").replace(".", ","),
        "--decimal comma",
        {"decimal": ","},
    ),
    (log("Time (EST/EDT),Temp", "{t:%F %T},{c}"), "--zone", {"zone": "UTC"}),
    (log("Time,TC1 (K)", "{t:%F %T},{c}"), "--column-unit", {"units": (("temperature_c", "C"),)}),
    (
        log("Chamber: Oven B\nTime,Temp", "{t:%F %T},{c}"),
        "another chamber",
        {"columns": (("value", "Temp"),)},
    ),
    (
        log("Time,CH1 (°C),CH2 (°C)", "{t:%F %T},60,{c}"),
        "--column",
        {"columns": (("temperature_c", "CH2"),)},
    ),
    (
        log("Time,Temperature,Temperature 2", "{t:%F %T},{c},60"),
        "--column",
        {"columns": (("temperature_c", "Temperature"),)},
    ),
    (log("Time,Oven B (°C)", "{t:%F %T},{c}"), "--column", {"columns": (("temperature_c", "B"),)}),
    (
        log("Time,Shelf,Temp", "{t:%F %T},top,{c}\n{t:%F %H:%M}:07,low,60"),
        "--where 'Shelf=top'",
        {"where": (("Shelf", "top"),)},
    ),
    (log("Time (CST),Temp", "{e:%F %T},{c}"), "--zone", {"zone": "+08:00"}),
    (log("Time,Temp", "{t:%d/%m/%y %T},{c}"), "--date-order dmy|ymd", {"date_order": "dmy"}),
    (
        log("Time,Temp (°C),Unit", "{t:%F %T},{f},F"),
        "--column-unit",
        {"units": (("temperature_c", "F"),)},
    ),
    (log("", "{t:%F %T},{c}"), "--column", {"columns": (("temperature_c", "B"),)}),
]


@pytest.mark.parametrize(("text", "option", "answer"), LOG_QUESTIONS, ids=range(len(LOG_QUESTIONS)))
def test_a_question_about_a_log_names_its_answer(saved, refusal, time_zone, text, option, answer):
    time_zone("UTC")
    assert option in refusal(lambda source: read_temperatures(source, "Oven A"), text)
    found = read_temperatures(saved(text, **answer), "Oven A")
    assert (found.at[0], found.temperature_c) == (1741951800, (70, 70.5, 71))


def test_a_set_point_is_no_reading(refusal):
    assert "--column temperature_c=" in refusal(
        read_temperatures, log("Time,Set point (°C)", "{t:%F %T},70")
    )


@pytest.mark.parametrize("degrees", [(70, 135, 70), (70, 21, 0), (70, 85, -40), (300, 327.67, 340)])
def test_an_excursion_is_kept(saved, degrees):
    rows = "".join(f"2025-03-14 11:0{n},{c}\n" for n, c in enumerate(degrees))
    assert read_temperatures(saved(f"Time,Temp (°C)\n{rows}")).temperature_c == degrees
