"""Sheets of a durability test: a row for each thing that happened to a sample."""

from dataclasses import dataclass
from gettext import gettext as _

from db.errors import BadFile
from db.sheets.cells import spellings, tidy, unreadable, word
from db.sheets.columns import ExpectedColumns
from db.sheets.contents import mostly
from db.sheets.headings import recognise
from db.sheets.layout import is_partial, nearest_layout
from db.sheets.source import Sheet, Source
from db.sheets.table import Table
from db.sheets.unused_columns import account_for_samples

DURABILITY = ExpectedColumns([("sample", "usage", "outcome")], ("mode", "cause", "unit"))

_OUTCOMES = spellings(
    {
        "survived": "survived passed pass completed ok stillgood "
        "完好 仍完好 通过 合格 无故障 未失效",
        "failed": "failed fail failure wearout wornout 故障 失效 耗损故障 耐久性故障",
        "teardown": "teardown failedatteardown wearatteardown "
        "拆检故障 分解发现耗损 拆检失效 拆检发现",
        "initial-ok": "initialok 性能初试合格 初试合格",
        "final-ok": "finalok 性能复试合格 复试合格",
        "teardown-ok": "teardownok 分解鉴定合格 分解合格 拆检合格",
        "withdrawn": "withdrawn suspended 退出 撤出 已撤出 中止",
    }
)


@dataclass(frozen=True)
class WearOut:
    row: int
    usage: float
    mode: str
    cause: str
    at_teardown: bool


@dataclass(frozen=True)
class SampleRow:
    name: str
    row: int  # its first
    usage: float  # the highest in its rows
    failures: tuple[WearOut, ...]
    withdrawn: bool
    passed: tuple[tuple[str, float], ...] = ()  # checks within limits: their kind and usage


@dataclass(frozen=True)
class Samples(Sheet):
    samples: tuple[SampleRow, ...]
    unit: str  # of the usage
    simulated: bool = False
    product: str = ""  # these three are empty unless every row has the same
    lot: str = ""
    test_id: str = ""


def is_durability(source: Source) -> bool:
    """Whether it has such a sheet's headings and outcomes, even if a cell cannot be read."""
    try:
        layout, distance = nearest_layout(source, DURABILITY)
    except BadFile:
        return False
    outcomes = map(layout.sample, layout.places("outcome"))
    return not is_partial(distance) and any(
        mostly(lambda text: word(text) in _OUTCOMES, cells) for cells in outcomes
    )


def read_durability(source: Source) -> Samples:
    table = Table(source, *DURABILITY.shapes, optional=DURABILITY.optional)
    usage, unit = table.measures("usage")
    outcomes = table.values("outcome", _outcome)
    modes, causes = table.texts("mode"), table.texts("cause")
    places: dict[str, list[int]] = {}
    for at, name in enumerate(table.labels("sample")):
        if not name:
            raise table.cell_error("sample", at, _("the cell is empty."))
        if usage[at] < 0:
            raise table.cell_error("usage", at, _("the number cannot be negative."))
        places.setdefault(name, []).append(at)
    samples = tuple(
        SampleRow(
            name,
            table.rows[own[0]],
            max(usage[at] for at in own),
            tuple(
                WearOut(table.rows[at], usage[at], modes[at], causes[at], outcomes[at] != "failed")
                for at in own
                if outcomes[at] in ("failed", "teardown")
            ),
            any(outcomes[at] == "withdrawn" for at in own),
            tuple(
                (outcomes[at].removesuffix("-ok"), usage[at])
                for at in own
                if outcomes[at].endswith("-ok")
            ),
        )
        for name, own in places.items()
    )
    account_for_samples(table)
    about = {}
    for place in table.unused():
        known = recognise(place, table.column(place).label, ("product", "lot", "test_id"))
        if known and len(names := set(map(tidy, table.cells(place)))) == 1:
            about[known[0]] = names.pop()
    return Samples(table.notes, samples, unit, table.simulated, **about)


def _outcome(text: str) -> str:
    if word(text) not in _OUTCOMES:
        raise unreadable(
            text,
            _(
                "{text} is not survived, failed, teardown or withdrawn, "
                "nor initial-ok, final-ok or teardown-ok."
            ),
        )
    return _OUTCOMES[word(text)]


# The names that these were released under.
Sample = SampleRow
