"""Invented variants of the field cases: options say what a table is, and advice finds them."""

from functools import partial

import pytest
from readers.following import cmd, followed, posix
from readers.saving import as_xlsx, notes, read, refusal, values

from evenhand.readers.files.source import Upload
from evenhand.readers.load import understand

CLEAN = {"Ann": {"Chess": 5, "Choir": 7}, "Bob": {"Chess": 8, "Choir": 6}}
WIDE = "Name,Town,Chess,Choir,Q1 why,Q2 why\nAnn,Ely,5,7,1,1\nBob,Ayr,8,6,2,2\n"


def attempt(text):
    return partial(understand, Upload("bids.csv", text.encode()))


def advised(text, line=""):
    ends = [followed(attempt(text), line, split)[0] for split in (posix, cmd)]
    assert ends[0].digest == ends[1].digest
    return ends[0].to_dict()


@pytest.mark.parametrize(
    "options",
    [
        {"values": "C:D"},
        {"values": "chess:choir"},
        {"values": "C,Choir"},
        {"values": ["c", "D:D"]},
        {"values": "Ch*"},
        {"values": "C:", "ignore": "Q*"},
        {"ignore": ["B", "* why"]},
        {"ignore": "B,E:F"},
        {"roles": {"A": "name", "Town": "detail", "E:F": "ignore"}},
    ],
)
def test_columns_by_letter_header_range_or_pattern(options):
    assert values(WIDE, **options) == CLEAN


def test_a_header_or_a_participant_comes_before_a_letter():
    assert read("Name,A,B,C\nAnn,5,7,9\n", ignore="B").goods == ("A", "C")
    assert read("Name,A,B,C\nAnn,5,7,9\n", ignore="B:B").goods == ("B", "C")
    assert read("Name,x,y\nB,5,7\nC,6,8\n", ignore="B").agents == ("C",)


def test_values_overrule_every_guess():
    assert read("Name,Age,Total,Notes\nAnn,5,7,9\n", values="B:D").goods == (
        "Age",
        "Notes",
        "Total",
    )
    assert values("Name,x,Top,Next\nAnn,7a,b,a\n", values="C:D", layout="choices") == {
        "Ann": {"b": 2, "a": 1}
    }
    long = "n,k,t,w\n1,Chess,Ann,5\n1,Choir,Ann,7\n1,Chess,Bob,8\n1,Choir,Bob,6\n"
    assert values(long, roles={"k": "good", "t": "name", "w": "value"}) == CLEAN


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Name,Rate each,\n,Chess,Choir\nAnn,5,7\nBob,8,6\n", {}),
        (
            "Club survey\n\nYour name,Rate each,\nOpen-Ended "
            "Response,Chess,Choir\nAnn,5,7\nBob,8,6\n",
            {},
        ),
        ("Club survey\nName,Chess,Choir\nAnn,5,7\nBob,8,6\n", {}),
        ("Kind,Club,Ann,Bob\nIndoor,Chess,5,8\n,Choir,7,6\n", {"transpose": True}),
    ],
)
def test_a_header_of_two_rows(text, options):
    assert values(text, header_rows=2, **options) == CLEAN


def test_headings_that_differ_stay_in_the_names():
    text = "Name,Mon,,Tue,\n,am,pm,am,pm\nAnn,5,7,9,8\n"
    assert list(advised(text)["goods"]) == ["Mon am", "Mon pm", "Tue am", "Tue pm"]


def test_too_many_header_rows_are_questioned():
    text = "Name,Chess,Choir\nAnn,5,7\nBob,8,6\n"
    assert read(text, header_rows=2).warnings[0].fix == {"header_rows": 1}


@pytest.mark.parametrize(
    "answers",
    [
        ("5 - Excellent", "3 - Fair", "1 - Poor"),
        ("1. Love it", "2. OK", "3. Rather not"),
        ("1 (most wanted)", "2", "3 (least wanted)"),
        ("5 (very much)", "3", "1 (not at all)"),
        ("0 - Best", "1 - Fine", "2 - Worst"),
        ("1st choice", "2nd choice", "3rd choice"),
        ("Very interested", "Somewhat interested", "Not interested"),
        ("Interested", "Not very interested", "Not at all interested"),
        ("Strongly agree", "Neutral", "Strongly disagree"),
        ("Very High", "Low", "Very Low"),
        ("Eager", "In a pinch", "Not willing"),
        ("Available", "If need be", "Unavailable"),
        ("Yes!", 'Maybe, "100%"', "Can't, sorry"),
        ("Love it = $$$", "OK & fine", "No"),
    ],
)
def test_a_suggested_scale_keeps_the_order_and_the_goods(answers):
    best, middle, worst = ('"{}"'.format(answer.replace('"', '""')) for answer in answers)
    text = f"Name,a,b,c\nAnn,{worst},{best},{middle}\nBob,{middle},{best},{worst}\n"
    found = advised(text)
    own = found["agents"]["Ann"]["values"]
    assert list(found["goods"]) == ["a", "b", "c"]
    assert own["b"] > own["c"] > own.get("a", 0)


def test_words_of_unknown_order_get_no_order_and_a_warning():
    instance, _ = followed(attempt("Name,a,b,c\nAnn,Gut,Gut,Mies\nBob,Gut,Toll,Mies\n"))
    assert instance.to_dict()["agents"]["Bob"]["values"] == {"a": 1, "b": 1, "c": 1}
    assert "all worth the same" in instance.warnings[0]


def test_a_further_word_takes_its_place_in_the_given_scale():
    found = advised("Name,a,b,c\nAnn,yes,maybe,low\n", "--scale yes=10,low=4")
    assert found["agents"]["Ann"]["values"] == {"a": 10, "b": 7, "c": 4}


def test_labels_that_rise_are_questioned_as_ranks():
    text = "Name,a,b\nAnn,1 - Poor,2 - Good\n"
    fix = read(text, ranks=True, max_goods=1).warnings[0].fix
    assert values(text, **fix) == {"Ann": {"a": 1, "b": 2}}


def test_a_no_that_a_minimum_could_override_is_questioned():
    text, scale = "Name,a,b\nAnn,yes,no\n", "yes=1,no=0"
    assert read(text, scale=scale).warnings == ()
    assert read(text, scale=scale, min_goods=1).warnings[0].fix == {"scale": "yes=1,no=forbidden"}


@pytest.mark.parametrize(
    "text",
    [
        'Name,"Cost in $, ""net"" (100%)!",Chess,Choir\nAnn,cheap,5,7\nBob,dear,8,6\n',
        "Name,Been before,Chess,Choir\nAnn,yes,5,7\nBob,no,8,6\n",
        "Name,Year,Chess,Choir\nAnn,7,5,7\nBob,8,8,6\n",
        "Name,Chess,Choir\nPrice,100,200\nAnn,5,7\nBob,8,6\n",
        "Name,Chess,Choir\nOn hand ($),1,1\nAnn,5,7\nBob,8,6\n",
        "Item,Ann,Bob\nChess,5,8\nChoir,7,6\n",
        "Ann,Chess,5\nAnn,Choir,7\nBob,Chess,8\nBob,Choir,6\n",
        "Student,Course,Term,Score\nAnn,Chess,1,5\nAnn,Choir,1,7\nBob,Chess,2,8\nBob,Choir,2,6\n",
        "Name,a,b,c,d,e,f,g,Chess,Choir\nAnn,h,i,j,k,l,m,o,5,7\nBob,p,q,r,s,t,u,v,8,6\n",
    ],
)
def test_advice_ends_in_the_clean_table(text):
    assert {name: own["values"] for name, own in advised(text)["agents"].items()} == CLEAN


@pytest.mark.parametrize("separator", [", ", ";", " | ", "\n", " "])
@pytest.mark.parametrize("goods", [("P1", "P2", "P3"), ("1", "2", "3")])
def test_lists_with_any_separator(separator, goods):
    a, b, c = goods

    def table(*lists):
        return "Name,Class,Papers\n" + "".join(
            f'S{n},7{"xy"[n % 2]},"{separator.join(own)}"\n' for n, own in enumerate(lists)
        )

    assert advised(table([a, b], [b], [a, b, c]))["agents"]["S0"]["values"] == {a: 1, b: 1}
    assert advised(table([b, a], [b], [a, b, c]))["agents"]["S0"]["values"] == {b: 3, a: 2}


def test_a_comma_within_a_listed_name():
    text = 'Name,Shifts\nAnn,"Sat, 9am, Sun, 9am"\nBob,"Sat, 9am"\n'
    assert "--goods" in read(text, layout="list").warnings[0]
    listed = read(text, layout="list", goods=["Sat, 9am", "Sun, 9am"])
    assert (listed.to_dict()["agents"]["Bob"]["values"], listed.warnings) == ({"Sat, 9am": 1}, ())


def test_a_grid_of_ticked_boxes():
    text = 'Timestamp,Name,Free [Mon],Free [Tue]\nx,Ann,"am, pm",pm\nx,Bob,am,"am, pm"\n'
    assert list(advised(text)["agents"]["Ann"]["values"]) == ["Mon am", "Mon pm", "Tue pm"]


@pytest.mark.parametrize(
    "header",
    [
        "Session 1 choice 1,Session 1 choice 2,Session 2 choice 1,Session 2 choice 2",
        "First choice [Monday],Second choice [Monday],First choice [Tuesday],Second "
        "choice [Tuesday]",
        "Block A [1st choice],Block A [2nd choice],Block B [1st choice],Block B [2nd choice]",
        "1st choice (9:00),2nd choice (9:00),1st choice (11:00),2nd choice (11:00)",
        "Sport 1st choice,Sport 2nd choice,Art 1st choice,Art 2nd choice",
        "Morning 1,Morning 2,Afternoon 1,Afternoon 2",
    ],
)
def test_slots_that_are_ranked_separately(header):
    found = advised(f"Name,{header}\nAnn,a,b,c,d\nBob,b,a,d,c\n")
    assert found["agents"]["Ann"]["values"] == {"a": 2, "b": 1, "c": 2, "d": 1}
    assert sorted(group["goods"] for group in found["groups"]) == [["a", "b"], ["c", "d"]]


def test_an_activity_in_two_slots_has_places_in_each_and_is_taken_once():
    text = "Name,Rate the morning [a],Rate the morning [b],Rate the evening [a]\nAnn,5,7,9\n"
    found = read(text, goods="good,min,max\na,2,4\nb,0,3\n").to_dict()
    assert found["goods"] == {"a (evening)": 4, "a (morning)": 4, "b": 3}
    assert (
        found["quotas"][0]["goods"] == found["groups"][0]["goods"] == ["a (evening)", "a (morning)"]
    )
    assert [group["name"] for group in found["groups"]] == ["a, in any slot", "evening", "morning"]
    assert len(read(text, max_copies=2).to_dict()["groups"]) == 2


@pytest.mark.parametrize(
    "header",
    ["Name,Morning - a,Morning - b,Evening - c,Evening - d", "Name,Morning,,Evening,\n,a,b,c,d"],
)
def test_what_may_be_slots_is_questioned(header):
    text = f"{header}\nAnn,5,7,9,8\nBob,7,5,8,9\n"
    found = read(text, **read(text).warnings[0].fix).to_dict()
    assert [group["goods"] for group in found["groups"]] == [["c", "d"], ["a", "b"]]


def test_days_and_hours_are_shifts_and_exclude_nothing():
    found = read("Name,Monday [am],Monday [pm],Tuesday [am]\nAnn,5,7,9\n").to_dict()
    assert (list(found["goods"]), "groups" in found) == (
        ["Monday am", "Monday pm", "Tuesday am"],
        False,
    )


GRID = "Name,Chess,Choir\nAnn,5,7\nBob,8,6\n"
CHOICES = "Name,1st choice,2nd choice\nAnn,a,b\nBob,b,a\n"


@pytest.mark.parametrize(
    "text",
    [
        GRID + "\nClub,Seats\nChess,3\nChoir,4\n",
        GRID + "Club,Seats\nChess,3\nChoir,4\n",
        GRID + "\nYear 8\nName,Drama,Judo\nCy,3,4\n",
        GRID + "\n,Drama,Judo\nCy,3,4\n",
        GRID + "\nCapacities\nChess,3\nChoir,4\n",
        GRID + "\n" + GRID,
        CHOICES + "\nWorkshop,Capacity\na,3\nb,4\n",
        CHOICES + "\na,3\nb,4\n",
    ],
)
def test_two_stacked_tables_get_one_message_that_says_so(text):
    (problem,) = refusal(text).problems
    assert "second table" in problem.message


def test_a_table_above_the_header_is_questioned_and_a_mere_gap_is_not():
    assert "second table" in read("Club,Seats\nChess,3\nChoir,4\n\n" + GRID).warnings[0]
    assert len(read(GRID + "\nCy,3,4\nDi,4,9\n").agents) == 4


def test_cells_with_one_cause_are_one_fault():
    (problem,) = refusal("Name,a,b\n" + "".join(f"S{n},-1,-{n + 2}\n" for n in range(900))).problems
    assert "The same goes for C2, B3, C3 and 1,796 more." in problem.message


@pytest.mark.parametrize(
    ("rows", "warns"),
    [
        ("1,2,2\n3,1,1", True),
        ("1,3,5\n,1,4", True),
        ("5,4,3\n2,5,5", False),
        ("1,0,1\n1,1,0", False),
        ("1,2.5,3\n3,1,2", False),
    ],
)
def test_numbers_that_could_be_ranks(rows, warns):
    assert any("--ranks" in warning for warning in read("a,b,c\n" + rows).warnings) == warns


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, 'the best for "Ann" is "Choir" (worth 7), and the worst is "Chess" (worth 5).'),
        (
            {"ranks": True},
            'the best for "Ann" is "Chess" (rank 5), and the worst is "Choir" (rank 7).',
        ),
        ({}, "may get any number of goods"),
        ({"max_goods": 2}, "may get at most 2 goods."),
        ({"min_goods": 1, "max_goods": 1}, "gets exactly 1 good."),
    ],
)
def test_the_meaning_is_shown(options, expected):
    assert expected in notes(GRID, **options)


def test_details_hold_what_describes_a_participant():
    text = "Timestamp,Name,Class,Secret,Comments,1st choice\nx,Ann,7a,s,hi,a\nx,Bob,,s,,a\n"
    assert read(text, ignore="Secret").details == {"Class": {"Ann": "7a"}}
    long = "Name,Class,Item,Title,Score\nAnn,7a,a,A,5\nAnn,7a,b,B,7\n"
    assert read(long).details == {"Class": {"Ann": "7a"}}


def test_how_far_reading_got():
    seen = attempt("Clubs\n\nName,Email,max_goods,a,b\nAnn,a@example.org,1,Yes,No\n")(ignore="B")
    assert (seen.instance, seen.plan.layout, seen.plan.header_rows) == (None, "grid", (2,))
    assert [column.role for column in seen.columns] == [
        "name",
        "detail",
        "max_goods",
        "value",
        "ignore",
    ]
    assert (seen.goods, seen.words) == (["a"], ["Yes"])


def test_a_fix_keeps_the_names_that_were_given():
    (problem,) = attempt(WIDE)(ignore="Q*").error.problems
    assert problem.fix == {"ignore": ["Q*", "Town"]}


@pytest.mark.parametrize(("last", "fine"), [(0.25, True), (25, False)])
def test_a_plain_number_beside_percentages(last, fine):
    def percent(book, sheet):
        sheet.write(1, 1, 0.4, book.add_format({"num_format": "0%"}))

    book = as_xlsx(percent, Bids=[["Name", "a", "b"], ["Ann", 0.4, last]])
    assert (understand(book).error is None) == fine


def test_previews_in_a_qualtrics_workbook_of_numbers():
    codes = ["StartDate", "Status", "ResponseId", "UserLanguage", "Q1_1", "Q1_2"]
    texts = [
        "Start Date",
        "Response Type",
        "Response ID",
        "User Language",
        "A - b - Chess",
        "A - b - Choir",
    ]
    answers = [
        ["x", 1, "R_0", "EN", 9, 9],
        ["x", 0, "Ann", "EN", 5, 7],
        ["x", 0, "Bob", "EN", 8, 6],
    ]
    assert values(as_xlsx(Sheet0=[codes, texts, *answers])) == CLEAN


def test_a_failed_lookup_in_place_of_a_name_is_questioned():
    assert '"#REF!" counts as a name' in read("Name,Item,Score\nAnn,#REF!,5\n").warnings[0]


@pytest.mark.parametrize("above", ["Spring\n\nPoll\n", "Exported,1 May\nBy,Cy\n\n"])
def test_titles_above_a_stated_header_or_none(above):
    table = ",May,\n,Chess,Choir\nAnn,5,7\nBob,8,6\n"
    assert values(above + table, header_rows=2) == CLEAN
    scores = "Chess,Ann,5\nChoir,Ann,7\nChess,Bob,8\nChoir,Bob,6\n"
    assert values(above + scores, layout="openreview") == CLEAN
