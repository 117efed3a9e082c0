import base64

import pytest

from judge.model import results as model
from judge.model.finding import Finding
from judge.model.margin import Margin, Timed
from judge.model.verdict import Verdict
from judge.plugins.reporters.html.highlight import highlighted
from judge.plugins.reporters.html.listing import compared
from judge.report.results_file import read_results
from reports import (
    FORMAT_1,
    Page,
    broken_links,
    contents,
    excerpt,
    problem,
    ran,
    results,
    run_info,
    submission,
    submission_page,
    write_report,
)

MARK = '<b id="mark">x</b> & "y"'


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return write_report("html", tmp_path_factory.mktemp("site"), read_results(FORMAT_1))


@pytest.mark.parametrize(
    "text",
    [
        "Guess the Number 1 of 7 submissions accepted. 1 not as expected.",
        "Findings 1 error, 1 warning",
        "data/secret/small/2.in:1 two tests are the same Remove one.",
        "2 partially_accepted/linear.cpp C++ WA 30 ✓ partial score 100 ms 9.0 MiB secret/large/1",
        "WA 0 ✗ AC",
        "small of 30 large of 70 halving 30 70 partially_accepted/linear.cpp 30 WA 0",
        "slow.py aAT––––",
        "Kotlin is not installed",
        "Sample sample/1 A small number.",
        "node-0 (11 runs), node-1 (6 runs)",
        "7 March 2026, 09:00 UTC, by judge 0.1.0, 2 jobs at a time",
    ],
)
def test_the_problem_page_says(site, text):
    assert text in Page(site / "index.html").text


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("partially", "Wrong answer on secret/large/1, as expected"),
        ("partially", "on node-0 too many questions For the jurythe number was 93"),
        ("partially", "Dialogue part of 900 bytes"),
        ("partially", "<100 >? 1 <higher"),
        ("partially", "secret/small AC 30 of 30 secret/large WA 0 of 70"),
        ("partially", "unused variable"),
        ("accepted", "but expected AC"),
        ("accepted", r"? 50 ! 8 \xc0\xfe"),
        ("crash", "ZeroDivisionError: division by zero Output Empty"),
        ("typo", "Compiler output typo.c:1:13: error"),
        ("main", "Not judged"),
    ],
)
def test_a_submission_page_says(site, name, text):
    assert text in submission_page(site, name).text


def test_figures_are_pictures_with_a_description(site):
    page = submission_page(site, "partially")
    assert page.values("alt") == ["A short bar", "Needed"]
    assert base64.b64decode(page.values("src")[-1].split(",")[1]).startswith(b"<svg")
    assert "svg" not in dict(page.elements)


def test_nothing_is_loaded_from_elsewhere(site):
    for path in site.rglob("*.html"):
        loaded = [
            a.get("src") or a["href"]
            for tag, a in Page(path).elements
            if tag in ("img", "link", "script")
        ]
        assert all(url.startswith(("data:", "assets/", "../assets/")) for url in loaded)
    assert b"url(" not in contents(site)["assets/report.css"]


def marked_results():
    """Each text is the mark followed by its own label."""
    labels = []

    def text(label):
        labels.append(label)
        return f"{MARK} {label}."

    files = {name: excerpt(text(name)) for name in ("input", "output", "answer", "stderr")}
    figure = model.Figure(title=text("figure"), svg=MARK, description=MARK)
    detail = model.Detail(**files, dialogue=excerpt(">" + text("dialogue")), figures=(figure,))
    name, groups = text("test"), (text("group"), text("other group"))
    test = ran(
        name, "WA", detail=detail, **{f: text(f) for f in ("message", "jury_message", "worker")}
    )
    fields = ("language", "author", "expected", "mismatch", "compiler_output")
    entry = submission(
        text("name"),
        "WA",
        problem=MARK,
        message=text("summary"),
        url=f"https://{MARK}",
        tests=(test,),
        deciding_test=name,
        sources=(model.Source(name=text("file") + "cpp", text=text("source")),),
        groups=tuple(model.GroupResult(name=each, verdict=Verdict.WA) for each in groups),
        **{field: text(field) for field in fields},
    )
    sample = model.TestInfo(
        name=name, sample=True, description=text("about"), input=excerpt(text("sample"))
    )
    statement = model.Statement(format="text", text=text("statement"), language=MARK)
    about = {"title": text("title"), "checker": text("checker"), "notes": (text("note"),)}
    machine = {
        field: text(field) for field in ("version", "date", "system", "processor", "sandbox")
    }
    return labels, results(
        entry,
        problems=(problem(MARK, tests=(sample,), statement=statement, **about),),
        run=run_info(options=(text("option"),), **machine),
        findings=(Finding("error", text("finding"), text("remedy"), text("place")),),
    )


def test_t31_t38_every_text_stays_text_and_every_link_works(tmp_path):
    labels, run = marked_results()
    site = tmp_path / "week 3 (teacher's copy)"
    write_report("html", site, results(problems=run.problems), run)
    pages = [Page(path) for path in site.rglob("*.html")]
    assert not [page for page in pages if "mark" in page.values("id")]
    seen = " ".join(page.text for page in pages)
    assert [label for label in labels if f"{MARK} {label}." not in seen] == []
    assert broken_links(site) == []


def test_only_a_web_address_becomes_a_link(tmp_path):
    write_report("html", tmp_path, results(submission(url="javascript:alert(1)")))
    assert b"javascript:" not in b"".join(contents(tmp_path).values())


def test_names_that_look_alike_get_pages_of_their_own(tmp_path):
    names = ("a b.py", "A_B.py", "../../a-b.py", "解.py", "答.py", "x" * 400, "caf\udce9.py")
    write_report("html", tmp_path, results(*map(submission, names)))
    assert len(list(tmp_path.glob("submissions/*.html"))) == len(names)
    assert broken_links(tmp_path) == []


@pytest.mark.parametrize("confined", [True, False])
def test_every_page_says_when_there_was_no_sandbox(tmp_path, confined):
    write_report("html", tmp_path, results(submission(), run=run_info(confined=confined)))
    pages = [Page(path) for path in tmp_path.rglob("*.html")]
    assert ["without a sandbox" in page.text for page in pages] == [not confined] * 2


def test_a_language_is_measured_against_its_own_limit(tmp_path):
    write_report("html", tmp_path, results(submission(seconds=1.5, time_limit=3)))
    assert "--fill:50.0%" in Page(tmp_path / "index.html").values("style")
    page = submission_page(tmp_path)
    assert "1.50 s of 3 s" in page.text
    assert ("i", {"class": "AC", "style": "height:50.0%", "title": "secret/large: 1.50 s"}) in (
        page.elements
    )


def test_one_failure_among_thousands_of_tests_shows_in_the_grid(tmp_path):
    names = [f"secret/{n}" for n in range(1, 1001)]
    tests = tuple(ran(name, "WA" if name == "secret/777" else "AC") for name in names)
    entry = submission("a", "WA", tests=tests)
    write_report("html", tmp_path, results(entry, problems=(problem(names=names),)))
    page = Page(tmp_path / "index.html")
    assert f"a {'A' * 77}W{'A' * 22} " in page.text
    assert "Tests 771–780. secret/777: wrong answer, 10 ms" in page.values("title")
    assert broken_links(tmp_path) == []


def test_a_long_grid_is_split_into_pages(tmp_path, monkeypatch):
    monkeypatch.setattr("judge.plugins.reporters.html.problem.GRID_ROWS", 2)
    write_report("html", tmp_path, results(*(submission(f"s{n}", "WA") for n in range(5))))
    assert "Rows 5–5" in Page(tmp_path / "grid-3.html").text
    assert "s4 aAW" in Page(tmp_path / "grid-3.html").text
    assert broken_links(tmp_path) == []


def test_the_diff_is_numbered_around_the_fault():
    numbers = [f"case {n}" for n in range(100, 130)]
    output = excerpt("\n".join(numbers).replace("case 112", "case <7"), first_line=100)
    answer = excerpt(" \n".join(numbers[5:]), first_line=105)
    for fault, style in ((112, "fault"), (None, "differs")):
        diff = compared(output, answer, fault)
        assert [line.number for line in diff.output] == list(range(107, 118))
        assert [line for line in diff.output if line.style] == [
            (112, "case <mark>&lt;7</mark>", style)
        ]
        assert [line for line in diff.answer if line.style] == [
            (112, "case <mark>112</mark>", "differs")
        ]


@pytest.mark.parametrize("name", ["a.c", "a.cpp", "a.py", "A.java", "a.rs", "a.pas", "README"])
def test_highlighting_keeps_the_source_line_for_line(name):
    source = '\n/* one\n\ttwo */ if (a < b) "x\n\n#y'
    markup = highlighted(source, name)
    assert markup.count("<span>") == 5
    assert Page(markup).text == " ".join(source.split())
    assert ('<i class="k">if</i>' in markup) == (name != "README")


def test_a_partial_score_is_not_called_accepted(tmp_path):
    partial = submission("half", score=50, tests=(ran(), ran("secret/large", "TLE")))
    write_report("html", tmp_path, results(partial, submission("whole", score=100)))
    assert "2 of 2 submissions accepted, 1 of them in part." in Page(tmp_path / "index.html").text
    assert "AC Partly accepted" in submission_page(tmp_path, "half").text
    assert "AC Accepted" in submission_page(tmp_path, "whole").text


def test_a_message_for_the_jury_alone_is_told_once(tmp_path):
    tests = (ran(verdict="WA", jury_message="it was 7"),)
    write_report("html", tmp_path, results(submission("a", "WA", message="it was 7", tests=tests)))
    assert submission_page(tmp_path).text.partition("Tests CPU")[0].count("it was 7") == 1


def test_the_samples_of_an_interactive_problem_are_dialogues(tmp_path):
    tests = (model.TestInfo(name="sample/1", sample=True, dialogue=excerpt("<1\n>2\n---\n<3\n")),)
    statement = model.Statement(format="text", text="Talk.", dialogues=(">4\n",))
    write_report("html", tmp_path, results(problems=(problem(tests=tests, statement=statement),)))
    page = Page(tmp_path / "index.html")
    assert "<1 >2 next pass <3 Sample 2" in page.text
    spoken = [style for style in page.values("class") if style in ("heard", "said")]
    assert spoken == ["heard", "said", "heard", "said"]


def test_the_margin_is_drawn_to_scale(tmp_path):
    times = (
        Timed(name="quick", seconds=0, test="1", slow=False, stopped=False, clear=True),
        Timed(name="close", seconds=1, test="1", slow=False, stopped=False, clear=False),
        Timed(name="endless", seconds=1000, test="1", slow=True, stopped=True, clear=True),
    )
    write_report("html", tmp_path, results(margin=Margin(low=0.1, limit=1, high=10, times=times)))
    page = Page(tmp_path / "index.html")
    assert (
        "quick in time 0 ms close ✗ too slow in time 1.00 s endless too slow over 1,000.00 s"
    ) in page.text
    assert "--low:34.4%;--limit:50.0%;--high:65.6%" in page.values("style")
    marks = [attributes["style"] for tag, attributes in page.elements if tag == "i"]
    assert marks == ["left:3.1%", "left:50.0%", "left:96.9%"]
