"""Draws one schedule as a Gantt chart in SVG. Every mark has a shape as well as a colour."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

from .model import Job, timelines
from .output import Claim
from .variants import Variant

# As wide as a phone, so that text is never scaled down.
WIDTH, MARGIN, RIGHT = 360, 12, 340
TOP, ROW, BAR = 42, 36, 24
DIGIT, LETTER = 7, 5.5  # their widths, in a bar's label and in small text

STYLE = """
svg{--paper:#fff;--ink:#1f2430;--soft:#5b6473;--grid:#e1e5ec;--band:#f5f7fa;--bar:#d6e4fb;
--edge:#4a74c0;--bad:#b42323;--pale:#fde4e1;--good:#17703c;
font:11px system-ui,-apple-system,"Segoe UI",Roboto,sans-serif}
@media(prefers-color-scheme:dark){svg{--paper:#161b24;--ink:#e8ecf3;--soft:#a0aabb;--grid:#2e3645;
--band:#1c222e;--bar:#27406b;--edge:#7ca5ee;--bad:#ff9289;--pale:#4d2226;--good:#6fd398}}
text{fill:var(--ink)}.paper{fill:var(--paper)}.band{fill:var(--band)}.grid{stroke:var(--grid)}
.heading{font-size:14px;font-weight:600}.name{font-weight:600}.soft{fill:var(--soft);font-size:10px}
.bar{fill:var(--bar);stroke:var(--edge)}.label{font-weight:600;text-anchor:middle}
.found{fill:var(--bar);stroke:var(--ink);stroke-width:2}
.wrong{fill:url(#hatch);stroke:var(--bad);stroke-width:2}.pale{fill:var(--pale)}
.stripe{stroke:var(--bad);stroke-width:1.5;opacity:.45}
.span{fill:none;stroke:var(--bad);stroke-width:1.5;stroke-dasharray:3 2}
.halo{paint-order:stroke;stroke:var(--pale);stroke-width:4;stroke-linejoin:round}
.bad,.good{font-size:12px;font-weight:600}.bad{fill:var(--bad)}.good{fill:var(--good)}
.cross,.tick{fill:none;stroke-width:2;stroke-linecap:round;stroke-linejoin:round}
.cross{stroke:var(--bad)}.tick{stroke:var(--good)}.beyond{fill:var(--ink)}
"""
HATCH = (
    '<pattern id="hatch" width="5" height="5" patternUnits="userSpaceOnUse"'
    ' patternTransform="rotate(45)"><rect class="pale" width="5" height="5"/>'
    '<path class="stripe" d="M1 0v5"/></pattern>'
)


@dataclass(frozen=True, kw_only=True)
class Chart:
    words: Variant
    claim: Claim
    heading: str
    caption: str
    faulty: bool = False
    marked: Sequence[int] = ()  # problems: hatched in a faulty chart, else outlined
    span: Job | None = None


@dataclass(frozen=True)
class Scale:
    """The times shown. They stay integers, as they may be too large for a float."""

    first: int
    last: int
    left: int  # where the first is drawn

    @classmethod
    def fitting(cls, words: Variant, optimal: Claim, submitted: Claim) -> "Scale":
        """Holds both schedules, unless that would squeeze the optimal one out of sight."""
        horizon = max(job.end for job in optimal.jobs)
        times = [0, horizon, *(time for job in submitted.jobs for time in (job.start, job.end))]
        letters = max(12, *(len(_about(words, value)) for value in optimal.instance.brightness))
        left = MARGIN + round(LETTER * letters) + 8
        return cls(max(min(times), -horizon), min(max(times), 5 * horizon), left)

    def x(self, time: int) -> float:
        shown = min(max(time, self.first), self.last) - self.first
        return self.left + shown * (RIGHT - self.left) * 10 // (self.last - self.first) / 10

    def ticks(self) -> range:
        length = self.last - self.first
        power = 10 ** max(len(str(length)) - 2, 0)
        room = 7 if self.last < 1000 else 5
        step = next(power * n for n in (1, 2, 5, 10, 20, 50) if length <= room * power * n)
        return range(-(-self.first // step) * step, self.last + 1, step)


def render(chart: Chart, scale: Scale) -> str:
    rows = timelines(chart.claim.instance, chart.claim.jobs)
    bottom = TOP + ROW * len(rows)
    height = bottom + 50
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}"'
        f' width="{WIDTH}" height="{height}"><style>{STYLE}</style><defs>{HATCH}</defs>',
        _rect("paper", 0, 0, WIDTH, height, 8),
        _text("heading", MARGIN, 26, chart.heading),
        *_members(chart),
        *_axis(scale, bottom),
        *(part for row in rows for part in _bars(chart, scale, row)),
        *_span(chart.span, scale),
        *_caption(chart, height - 14),
        "</svg>",
    ]
    return "".join(parts)


def brief(number: int) -> str:
    """A number in few characters, however large it is."""
    digits = str(abs(number))
    if len(digits) <= 7:
        return str(number)
    leading = f"{digits[0]}.{digits[1:3]}".rstrip("0").rstrip(".")
    return f"{'-' * (number < 0)}{leading}e{len(digits) - 1}"


def _members(chart: Chart) -> Iterator[str]:
    for member, brightness in enumerate(chart.claim.instance.brightness):
        y = TOP + ROW * member
        if member % 2 == 0:
            yield _rect("band", 6, y, WIDTH - 12, ROW, 4)
        yield _text("name", MARGIN, y + 16, chart.words.the_member(member).capitalize())
        yield _text("soft", MARGIN, y + 28, _about(chart.words, brightness))


def _about(words: Variant, brightness: int) -> str:
    return f"{words.brightness} {brief(brightness)}"


def _axis(scale: Scale, bottom: int) -> Iterator[str]:
    yield _text("soft", MARGIN, bottom + 16, "Time")
    for time in scale.ticks():
        x = scale.x(time)
        yield f'<path class="grid" d="M{x:g} {TOP}V{bottom + 4}"/>'
        yield _text("soft", x, bottom + 16, brief(time), ' text-anchor="middle"')


def _bars(chart: Chart, scale: Scale, row: list[Job]) -> Iterator[str]:
    lanes = _lanes(row)
    height = BAR if max(lanes, default=0) == 0 else (ROW - 6) / 2
    # Marked bars come last, so that no neighbour covers their outline.
    for job, lane in sorted(
        zip(row, lanes, strict=True), key=lambda p: p[0].problem in chart.marked
    ):
        y = TOP + ROW * job.member + ((ROW - BAR) / 2 if height == BAR else 3 + lane * height)
        left, right = sorted((scale.x(job.start), scale.x(job.end)))
        marked = job.problem in chart.marked
        style = "bar" if not marked else "wrong" if chart.faulty else "found"
        width = max(right - left, 4 if marked else 1)
        yield _rect(style, left, y, width, height, min(3, width / 3))
        label = str(job.problem + 1)
        if width >= DIGIT * len(label) + 2:
            style = "label halo" if style == "wrong" else "label"
            yield _text(style, left + width / 2, y + height / 2 + 4, label)
        if max(job.start, job.end) > scale.last:
            yield f'<path class="beyond" d="M{RIGHT + 7} {y + height / 2 - 4:g}l6 4l-6 4z"/>'


def _lanes(row: list[Job]) -> list[int]:
    """Puts a job below the others where it would hide one."""
    lanes: list[int] = []
    busy_until = None
    for job in row:
        hides = busy_until is not None and job.start < busy_until
        lanes.append(int(hides))
        if not hides:
            busy_until = job.end
    return lanes


def _span(span: Job | None, scale: Scale) -> Iterator[str]:
    if span:
        left = scale.x(span.start)
        width = max(scale.x(span.end) - left, 2)
        yield _rect("span", left, TOP + ROW * span.member + 0.5, width, ROW - 1, 0)


def _caption(chart: Chart, y: int) -> Iterator[str]:
    if chart.faulty:
        yield f'<path class="cross" d="M{MARGIN + 1} {y - 8}l8 8m0-8l-8 8"/>'
    else:
        yield f'<path class="tick" d="M{MARGIN} {y - 4}l4 4l7-8"/>'
    yield _text("bad" if chart.faulty else "good", MARGIN + 17, y, chart.caption)


def _rect(style: str, x: float, y: float, width: float, height: float, radius: float) -> str:
    place = f'x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" rx="{radius:.2g}"'
    return f'<rect class="{style}" {place}/>'


def _text(style: str, x: float, y: float, text: str, more: str = "") -> str:
    return f'<text class="{style}" x="{x:g}" y="{y:g}"{more}>{escape(text)}</text>'
