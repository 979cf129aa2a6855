"""The headings by which each role is known, and the unit that a heading names."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache

from db.sheets.cells import spellings, tidy, word
from db.sheets.units import hours_in, is_unit, unit_test

MEASURES = ("stimulus", "temperature_c", "hours", "start_h", "end_h", "value", "usage")

# Whole headings, as `word` spells them. Those after the bar could mean something else, and are
# taken only if no column has a better one.
_NAMES = {
    "group": "groupno groupnumber groupid 组号 组 组别 分组 组次",
    "lot": "lotno lotnumber lotid batch batchno batchnumber 批号 批 批次 批次号",
    "shot": "shotno shotnumber 发次 发序 | no 序号",
    "stimulus": "level stimuluslevel 刺激量 刺激水平 试验刺激量 "
    "| current voltage height dropheight energy 电流 电压 落高 能量",
    "response": "result outcome 结果 响应 试验结果 是否发火 | fired fire go 发火",
    "responses": "fires 发火数 响应数 爆炸数",
    "nonresponses": "noresponses nofires 不发火数 不响应数 未发火数 未响应数 瞎火数 不爆炸数 "
    "| nonresponse noresponse nofire notfired nogo 不发火 未发火 不响应",
    "temperature_c": "temperature temp 温度 试验温度 贮存温度 储存温度 老化温度 实测温度 | pv",
    "hours": "days weeks kilohours storagetime ageingtime agingtime "
    "贮存时间 储存时间 老化时间 贮存天数 天数 小时 小时数 | time duration age 时间 试验时间",
    "tested": "trials samplesize 样本量 样本数 试验数 试验数量 | n samples",
    "failed": "failures 失效数 失效数量",
    "start_h": "start 起始时间 开始时间",
    "end_h": "end 终止时间 结束时间",
    "count": "quantity qty 数量 个数",
    "value": "measuredvalue measurement 测量值 测试值 参数值 数值 | result 结果",
    "sample": "sampleno sampleid 样品 样本 样品号 样本号 样品编号 | item 编号",
    "usage": "使用量 寿命单位数 | mileage distance hours cycles km 里程 行驶里程 工作时间 循环次数",
    "outcome": "result status event found 结果 试验结果 状态 情况",
    "mode": "failuremode 故障模式 失效模式 模式",
    "cause": "failurecause 故障原因 失效原因 原因",
    "time": "datetime date/time timestamp 时间 日期时间 时刻 记录时间 采集时间",
    "date": "testdate 日期 试验日期",
    "item": "serial serialno 产品编号",
    "product": "产品 产品名称 型号",
    "operator": "操作者 操作员 试验员 试验人员",
    "simulated": "模拟",
    "test_id": "",
    "threshold_law": "",
    "reverse_from": "",
    "unit": "units 单位",
    "chamber": "oven 试验箱 烘箱",
}
_HOW_MANY = r"(number|no|n|num|count|qty|total)( of)?"
_TIME_UNIT = r"((time|hours|days|weeks|months|years) )?"
_FIRES = (
    r"fire[ds]?|go(e?s)?|respon(ses?|ded)|explo(sions?|ded)|ignitions?|reactions?|function(s|ed)"
)
# Words within a heading, in lower case. They count only if the cells agree, and the first wins.
_WORDS = {
    "sequence": r"sequence|string|outcomes|results|responses|pattern|序列|结果",
    "first_level": r"start(ing)?|initial|first|[xh] [01]|初始|起始",
    "step": r"step|increment|interval|^d$|步长",
    "half_day": r"am pm|meridiem|上下午",
    "zone": r"time ?zone|^zone$|^tz$|utc offset|时区",
    "date": r"^(date|datum|fecha|data|day|日付)( [dmy ]+)?$",
    "time": r"time|date|timestamp|datetime|elapsed|epoch|unix|(uhr)?zeit|zeitstempel|datum|heure"
    r"|x value|horodatage|hora|ora|tijd|时间|时刻|日期|時間|日時",
    "start_h": rf"^{_TIME_UNIT}(from|lower|left|start|last (good|ok))( time| bound)?$",
    "end_h": rf"^{_TIME_UNIT}(to|upper|right|end|first (bad|failed))( time| bound)?$",
    "temperature_c": r"temp(s c|erat[a-z]*)?|tmp|celsius|fahrenheit|kelvin|deg [cf]|^t( [cfk])?$"
    r"|温度|溫度",
    "hours": r"time|hours?|hrs?|days?|weeks?|months?|years?|duration|age|ag(e)?ing|exposure|life"
    r"|ttf|zeit|[a-z]*dauer|duree|tage|stunden|jours|时间|时长|天数|寿命",
    "stimulus": r"stimulus|level|height|current|voltage|energy|stress|load|dose|pressure|velocity"
    r"|gap|amplitude|volts|amps|(fall)?hohe|strom|spannung|hauteur|courant|niveau|^[xh]$"
    r"|刺激|电流|电压|落高|高度|能量|水平",
    "nonresponses": (
        rf"(no|non|not) ?({_FIRES})$|fail[a-z]* to (fire|function)|misfires?|duds?|^(o|nf)$"
        r"|[不未](发火|响应"
        r"|爆)|瞎火"
    ),
    "response": (
        rf"results?|outcome|^(?!({_HOW_MANY}|not|non|did not|fail[a-z]*) ).*({_FIRES})|^x o$"
        r"|^y$|ergebnis|resultat|^zundung$"
        r"|结果|是否|(发火|响应|爆炸)情况"
    ),
    "responses": rf"{_FIRES}|^[xr]$|affected|killed|dead|zundungen|发火|响应|爆炸",
    "percent": r"percent(age)?|rate|proportion|fraction|率|百分",
    "tested": rf"tested|inspected|trials|shots|^total$|sample size"
    rf"|^{_HOW_MANY} (tests|items|samples|units)"
    r"|gepruft|testes|样本量|试验数|总数|发数",
    "failed": r"fail(ed|ures?|s)?|defective|rejects|^r$|out of spec\w*"
    r"|ausfalle|defaillants|失效数|不合格|超差数",
    "passed": r"pass(ed|es)?|surviv(ed|ors)|good|^ok$|functioned|合格数|完好数|(?<![不未])发火数",
    "status": r"status|state|cens(or(ed|ing)?)?|suspended|event|fail(ed|ure)?|result|outcome|^f s$"
    r"|状态|删失|截尾|结果|是否失效",
    "count": r"^(count|freq(uency)?|number( (of|in) [a-z]+)?|weight|repeats|n"
    r"|anzahl|haufigkeit|effectif)$|频数|次数|数量",
    "value": r"value|measured|measurement|reading|messwert|valeur|测量值|实测值|测试值",
    "usage": r"usage|mileage|distance|hours|cycles|rounds|里程|次数",
    "outcome": r"outcome|result|status|finding|结果",
    "sample": r"sample|specimen|item|serial|^s n$|vehicle|^unit( no| id)?$|^id$|样品|样本|编号",
    "lot": r"lot|batch|批",
    "group": (
        r"group|series?|gruppe|groupe|staircase|^(run|set|test|sequence)( no| id| name)?$"
        r"|组|系列"
    ),
    "shot": r"^(shot|trial|test|round|drop|run|nr|n|index|seq|order)( no| number)?$|序号",
    "probe": r"^(sensor|probe|channel|ch|logger|device|location|tag|fuhler|kanal|通道|探头"
    r"|传感器|测点)"
    r"( ?(name|id|no|nr|number|label|serial( no| number)?|号|名称|编号))?$",
}
_PATTERNS = {
    # Chinese has no spaces between its words.
    role: re.compile(rf"(?:(?<![a-z])|(?=[一-鿿]))(?:{words})(?![a-z])")
    for role, words in _WORDS.items()
}
ROLES = tuple({**_NAMES, **_WORDS, "void": "", "ignore": ""})
_UNIT_IN_NAME = spellings(
    {
        "h": "hours 小时 小时数 starth endh",
        "d": "days 天数 贮存天数",
        "weeks": "weeks",
        "kh": "kilohours",
        "°C": "temperaturec",
        "cycles": "cycles",
        "km": "km",
    }
)
# A heading's rank, surest first: GIVEN by the user; the role's OWN name; a USUAL or a LOOSE one of
# _NAMES; WORDED, with one of _WORDS in it; or GUESSED from the cells.
GIVEN, OWN, USUAL, LOOSE, WORDED, GUESSED = range(-1, 5)
_BRACKETS = re.compile(r"(.+?) ?/? ?[(\[【](.*)[)\]】]")
_SLASH = re.compile(r"(.+?) ?/ ?(.+)")
_BESIDE_LATIN = re.compile(r"[A-Za-z_ /]*([一-鿿]+)[A-Za-z_ /]*")
_LAST_WORD = re.compile(r"(.+?)(?: in |[ _,]+|(?=°)|(?<=[^\x00-\x7f])(?=[A-Za-z]))([^ _,]+)")


@dataclass(frozen=True)
class Heading:
    place: int
    text: str
    unit: str
    rank: int


def _ranks(column: str) -> dict[str, int]:
    usual, _bar, loose = _NAMES.get(column, "").partition("|")
    return spellings({LOOSE: loose, USUAL: usual, OWN: word(column)})


_RANKS = {column: _ranks(column) for column in ROLES}


def recognise(place: int, text: str, columns: Collection[str]) -> tuple[str, Heading] | None:
    """Which of these columns a cell is the heading of, if any."""
    text = tidy(text[:200])
    for name, unit in _names_and_units(text):
        ranked = [(_RANKS[column][name], column) for column in columns if name in _RANKS[column]]
        if ranked:
            rank, column = min(ranked)
            return column, Heading(place, text, unit or _UNIT_IN_NAME.get(name, ""), rank)
    return None


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """Lower-case words with single spaces, and no accents, marks or anything in brackets."""
    text = re.sub(r"(?<=.)[(\[【<].*", "", tidy(text[:200]))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).lower()
    return " ".join(re.findall(r"[a-z]+|[0-9]+|[^\W_a-z0-9]+", text))


def worded_roles(text: str, columns: Collection[str]) -> list[str]:
    """Those of these roles that a word in a heading suggests."""
    unit = words_of(unit_in(text))
    words = words_of(text)
    forms = {words, words.removesuffix(f" {unit}")}
    return [r for r, word in _PATTERNS.items() if r in columns and any(map(word.search, forms))]


def likeliest_role(text: str, roles: Collection[str]) -> str:
    """By the whole heading, or else by a word in it. Empty if it suggests none of these."""
    known = recognise(0, text, roles)
    return known[0] if known else next(iter(worded_roles(text, roles)), "")


def is_labview_time(text: str) -> bool:
    """Whether it is the heading of LabVIEW's seconds from the start."""
    return word(text) == "xvalue"


def stem(text: str) -> str:
    """A heading without its unit, number or letter: what "Height A" and "Height 2" share."""
    words = re.sub(
        r"\b(\d+|[a-z]|i+|lot|group|series|batch|run|no)\b|[第组批号]", "", words_of(text)
    )
    return "".join(words.split()).removesuffix(words_of(unit_in(text)))


@lru_cache(maxsize=4096)
def unit_in(text: str) -> str:
    """A known unit, wherever it stands in a heading."""
    text = tidy(text[:200])
    if is_unit(text):
        return text
    bracketed = re.findall(r"[(\[【]([^()\[\]【】]+)", text)
    degrees = re.findall(
        r"(?i)°\s?[cfk](?![a-z])|deg(?:rees?)?[ ._]*[cfk]\b|celsius|fahrenheit", text
    )
    name = re.sub(
        r"(?<=[a-z])(?=[A-Z][a-z]*$)(?<![ _/(][a-z])", " ", re.split(r" ?[(\[【]", text)[0]
    )
    parts = re.split(r"[ _,/]+|(?<=[一-鿿])(?=[A-Za-z])", name)
    # A last letter is as often the name of a lot or a probe, unless the heading is a quantity's.
    last = parts[-1] if parts[1:] else ""
    if len(last) == 1 and last not in "%天周" and not re.search(r"[,/_] ?.$", name):
        roles = (r for r in ("temperature_c", "hours") if _PATTERNS[r].search(parts[-2].lower()))
        is_its_unit = unit_test(next(roles, ""))
        last = last if is_its_unit and is_its_unit(last) else ""
    named = [each for each in parts if len(each) > 3 and hours_in(each)]
    return next(filter(is_unit, map(str.strip, (*bracketed, *degrees, last, *named))), "")


def _names_and_units(text: str) -> Iterator[tuple[str, str]]:
    """Each way of taking a heading as a name and a unit, the plainest first."""
    splits = [(text, "")]
    if found := _BRACKETS.fullmatch(text) or _SLASH.fullmatch(text):
        splits.append((found[1], "" if _is_translation(found[2]) else found[2].strip()))
    elif (found := _LAST_WORD.fullmatch(text)) and is_unit(found[2]) and _is_measure(found[1]):
        splits.append((found[1], found[2]))
    for name, unit in splits:
        yield word(name), unit
    # Chinese with a symbol or a translation beside it, as in "温度 T/K".
    name, unit = splits[-1]
    if chinese := _BESIDE_LATIN.fullmatch(name):
        yield chinese[1], unit


def _is_translation(text: str) -> bool:
    return not is_unit(text) and any(word(text) in names for names in _RANKS.values())


def _is_measure(name: str) -> bool:
    chinese = _BESIDE_LATIN.fullmatch(name)
    return any((chinese[1] if chinese else word(name)) in _RANKS[each] for each in MEASURES)
