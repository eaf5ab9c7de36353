"""Files as spreadsheets and people save them: the same records as clean JSON, or a message."""

import csv
import io
import json
from pathlib import Path

import pytest

from bellpull.audience.directory import Details
from bellpull.model.api.drafts import Draft
from bellpull_cli.files import decoding, reading
from bellpull_cli.files.shapes import MEMBERS, NOTIFICATIONS

SEND, IMPORT = ("send", "-"), ("members", "import", "-")
TABLES = {
    IMPORT: (
        [
            ["User ID", "Name", "E-mail", "Active"],
            ["007", 'Zoë; "Z", Köln', "z@a.io", "FALSE"],
            ["1e5", "Bo", "", ""],
        ],
        [
            {"id": "007", "name": 'Zoë; "Z", Köln', "email": "z@a.io", "active": False},
            {"id": "1e5", "name": "Bo"},
        ],
    ),
    SEND: (
        [
            ["userId", "TITLE", "Message", "Meta data"],
            ["007", "Café", "a,b\n\nc;d", '{"n": 1}'],
            ["42", "1.0", "", ""],
        ],
        [
            {"user_id": "007", "title": "Café", "body": "a,b\n\nc;d", "metadata": {"n": 1}},
            {"user_id": "42", "title": "1.0"},
        ],
    ),
}


@pytest.fixture
def read(cli, aws):
    """The records that reach the service, without the keys that the client adds."""
    create = aws.function
    aws.function = lambda payload: {"put": 1} if "put" in payload else create(payload)

    def run(command, content, *options):
        aws.payloads.clear()
        run.result = cli(*command, *options, stdin=content)
        assert run.result.exit_code == 0, run.result.stderr
        records = [it for each in aws.payloads for it in each.get("put") or each["notifications"]]
        return [{name: it[name] for name in it if name != "idempotency_key"} for it in records]

    return run


def saved(rows, separator=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **dialect).writerows(rows)
    return text.getvalue()


WAYS = {
    "Google Sheets": lambda rows: saved(rows).rstrip().encode(),
    "Excel, UTF-8": lambda rows: saved(rows, ";").encode("utf-8-sig"),
    "Excel, Unicode text": lambda rows: saved(rows, "\t").encode("utf-16"),
    "an old Mac's line ends": lambda rows: (
        saved(rows, lineterminator="\n").replace("\n", "\r").encode()
    ),
    "all quoted": lambda rows: saved(rows, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "a declared separator": lambda rows: f"sep=|\r\n{saved(rows, '|')}".encode(),
    "Numbers, with the table's name": lambda rows: f"Table 1\n{saved(rows, ';')}".encode(),
    "a title": lambda rows: saved([["[Draft] Name, and more", ""], ["", ""], *rows], ";").encode(),
    "empty rows": lambda rows: saved([[], *rows[:2], [""] * 4, [], rows[2], [" "] * 4]).encode(),
    "empty columns": lambda rows: saved([["", *row, "", ""] for row in rows]).encode(),
    "short rows": lambda rows: saved([*rows[:2], rows[2][:2]]).encode(),
    "two files joined": lambda rows: (saved(rows[:2]) + "\ufeff" + saved(rows[::2])).encode(),
    "ids kept as text": lambda rows: saved(
        [rows[0], *([f'="{it[0]}"', *it[1:]] for it in rows[1:])]
    ).encode(),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("command", TABLES, ids=lambda it: it[0])
def test_a_spreadsheet_gives_what_clean_json_gives(read, command, way):
    rows, records = TABLES[command]
    assert read(command, WAYS[way](rows)) == read(command, json.dumps(records)) == records


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Zoë"), ("cp1251", "Зоя"), ("cp932", "表示"), ("mac-roman", "Zoë")],
)
def test_a_code_page_is_read_once_it_is_named(read, cli, encoding, name):
    content = f"ID;Name\r\nu;{name}\r\n".encode(encoding)
    assert "line 2: the byte" in cli(*IMPORT, stdin=content).stderr
    assert read(IMPORT, content, "--encoding", encoding) == [{"id": "u", "name": name}]


def test_a_record_is_not_taken_for_a_header_nor_a_header_for_a_record(read):
    title = "Please fill in: name, title, category, type"
    assert read(SEND, f"user_id;title\nu;{title}") == [{"user_id": "u", "title": title}]
    members = read(IMPORT, 'name,id\nSum,u\nFull name,User ID,\nAl,"=""total"""')
    assert members == [{"id": "u", "name": "Sum"}, {"id": "total", "name": "Al"}]


def test_json_may_have_the_names_that_a_heading_may(read):
    records = read(SEND, '{"User ID": "u", "Title": "T", "url": "/x"}')
    assert records == [{"user_id": "u", "title": "T", "action_url": "/x"}]


def test_a_typed_file_may_have_a_space_after_each_comma(read):
    assert read(IMPORT, 'name, id\n"Lee, Al", u\n') == [{"id": "u", "name": "Lee, Al"}]


def test_a_truth_value_is_in_the_spreadsheets_language(read):
    words = ["WAHR", "FALSCH", "VRAI", "faux", "ИСТИНА", "ЛОЖЬ", "DOĞRU", "YANLIŞ", "ΑΛΗΘΕΣ", "No"]
    members = read(IMPORT, saved([["id", "active"], *enumerate(words)]))
    assert [it["active"] for it in members] == [True, False] * 5


@pytest.mark.parametrize(
    ("cell", "options", "time"),
    [
        *(
            (it, (), "2030-01-31")
            for it in ("31.01.2030", "1/31/2030", "2030/1/31", "2030年1月31日")
        ),
        ("2030-01-31T09:00:00.5+01:00", (), "2030-01-31T09:00:00.5+01:00"),
        ("31/01/2030 09:00 UTC", (), "2030-01-31T09:00:00+00:00"),
        ("01/02/2030", ("--date-order", "dmy"), "2030-02-01"),
        ("1/2/30", ("--date-order", "mdy"), "2030-01-02"),
        ("7/31/2030 12:30 AM", ("--time-zone", "Europe/Berlin"), "2030-07-31T00:30:00+02:00"),
    ],
)
def test_a_date_is_read_where_it_can_mean_only_one_thing(read, cell, options, time):
    [record] = read(SEND, saved([["user_id", "title", "Expires at"], ["u", "T", cell]]), *options)
    assert record["expires_at"] == time


DATED = "user_id;title;expires_at\na;Fine;\na;T;"


@pytest.mark.parametrize(
    ("command", "content", "words"),
    [
        (
            SEND,
            DATED + "01/02/2030",
            "line 3: expires_at: '01/02/2030' could be 2030-01-02 or 2030-02-01",
        ),
        (
            SEND,
            DATED + "31.01.2030 09:00",
            "line 3: expires_at: '31.01.2030 09:00' has no time zone",
        ),
        (SEND, DATED + "47514", "line 3: expires_at: '47514' is not a date"),
        ((*SEND, "--time-zone", "Europe/Berlin"), DATED + "2030-10-27 02:30", "clocks change"),
        (SEND, "user_id,title\na,Hello, you", "line 2: it has 3 cells, and the header 2"),
        (SEND, 'user_id,title\na,"Two\nlines"\nb,"Open\nc,T', "line 4: a quote is not closed"),
        (SEND, 'user_id,title,data\na,T,"{""a"": 1, ""a"": 2}"', "line 2: metadata:"),
        (IMPORT, "id,name\n1.23457E+17,Al", "line 2: id: '1.23457E+17' is a number that has lost"),
        (IMPORT, "id,name\n#N/A,Al", "line 2: id: '#N/A' is the error of a formula"),
        (IMPORT, "id,name\nusr_1 ,Al", "line 2: id: 'usr_1 ' begins or ends with a space"),
        (IMPORT, "id,org id\nu,acme\xa0", r"line 2: org_id: 'acme\xa0' begins or ends"),
        (IMPORT, "id,active\nu,maybe", "line 2: active: 'maybe' must be true or false"),
        (IMPORT, "ID,User ID\n1,u", "line 1: the columns 'ID' and 'User ID' are both id"),
        (IMPORT, "id,name,\nu,Al,x", "line 2: column 3, which has no heading,"),
        (IMPORT, "id,name\nu,Al\nTotal,1", "line 3: 'Total' begins a row of totals"),
        (IMPORT, "id,name\nu,Al\nExported on Monday", "line 3: 'Exported on Monday' has no ','"),
        (IMPORT, "u1,Al\nu2,Bo", "no header"),
        (IMPORT, "id,name\n", "empty"),
        (IMPORT, "id,name\nu,Al\nid,name,email\nv,Bo,b@a.io", "line 3: it is a header with other"),
        (IMPORT, "id,name\nu,Al\nname,id\nBo,v", "line 3: it is a header with other columns"),
        (SEND, "user_id,title,body,org_id\nu,Hello, you,Text,", "line 2: it has 5 cells"),
        *((IMPORT, f"id\n{it}", "error of a formula") for it in ("#Н/Д", "#¿NOMBRE?", "#VALORE!")),
        *((IMPORT, f"id\n{it}", "row of totals") for it in ("Gesamtergebnis", "Total général")),
        (SEND, '{"link": "/a", "action_url": "/b"}', "line 1: action_url is given twice"),
        (IMPORT, b"PK\x03\x04...", "Save the sheet as CSV"),
        (SEND, '\n{"userId": "usr_1 ", "title": "T"}', "line 2: userId: 'usr_1 ' begins or ends"),
        (IMPORT, '{"id": "\\u200bu"}', r"line 1: id: '\u200bu' begins or ends"),
        (SEND, '[{},\n{"user_id": "a", "user_id": "b"}]', "line 2: 'user_id' is given twice"),
        (SEND, '{"metadata": {"a": 1, "a": 2}}', "line 1: 'a' is given twice"),
        (IMPORT, '{"org_id": "a",\n"org_id": "b", "put": [{}]}', "line 2: 'org_id' is given twice"),
        (
            IMPORT,
            '{"put": [{"id": "a"}],\n"remove": [{"id": "b"}]}',
            "line 2: 'remove' has no place",
        ),
    ],
)
def test_what_is_in_doubt_is_named_with_its_line_and_nothing_is_sent(
    cli, aws, command, content, words
):
    result = cli(*command, stdin=content)
    assert (result.exit_code, aws.payloads) == (1, [])
    assert words in result.stderr


def test_an_unknown_column_is_named_once_and_can_be_ignored_or_named(read, cli):
    content = "Benutzer;Name;Abteilung\n" + "u;Al;Sales\n" * 3
    refused = cli(*IMPORT, stdin=content)
    assert (refused.exit_code, refused.stderr.count("Abteilung")) == (1, 1)
    options = ("--ignore-unknown", "--column", "benutzer=User ID")
    assert read(IMPORT, content, *options) == [{"id": "u", "name": "Al"}] * 3
    assert read.result.stderr.count("Abteilung") == 1
    assert read(IMPORT, '{"id": "u", "team": 1}\n' * 2, "--ignore-unknown") == [{"id": "u"}] * 2
    assert read.result.stderr.count("team") == 1


def test_what_is_above_the_header_is_not_passed_over_in_silence(read):
    read(IMPORT, "Our people;\n;\nid;name\nu;Al")
    assert read.result.stderr.count("passed over") == read.result.stderr.count("Our people") == 1


def test_nor_is_a_row_that_repeats_it_and_that_can_be_made_a_record(read):
    records = read(SEND, 'title\nTitle\n="Title"', "--user", "u")
    assert records == [{"user_id": "u", "title": "Title"}]
    assert "line 2: passed over, as it repeats the header" in read.result.stderr


def test_a_payload_puts_its_records_in_its_organisation_unless_they_name_their_own(read):
    put = [{"id": "a"}, {"id": "b", "orgId": None}, {"id": "c", "org_id": "own"}]
    content = json.dumps({"org_id": "[acme]", "remove": [], "put": put})
    assert [it["org_id"] for it in read(IMPORT, content, "--org", "flag")] == [
        "[acme]",
        "[acme]",
        "own",
    ]


def test_a_file_past_a_limit_is_refused_whole(cli, aws, monkeypatch):
    with Path("huge.csv").open("wb") as huge:
        huge.truncate(decoding.MAX_MEGABYTES * 10**6 + 1)
    assert "over 100 MB" in cli("send", "huge.csv").stderr
    monkeypatch.setattr(reading, "MAX_RECORDS", 2)
    assert "over 2 records" in cli(*IMPORT, stdin="id\na\nb\nc").stderr
    assert aws.payloads == []


def test_a_file_that_is_wrong_throughout_gets_one_screenful(cli):
    result = cli(*SEND, stdin="{x}\n" * 10_000)
    assert result.stderr.splitlines()[-1] == "and more, from line 21 on"


@pytest.mark.parametrize(("shape", "model"), [(NOTIFICATIONS, Draft), (MEMBERS, Details)])
def test_the_commands_know_every_field_by_every_name_that_the_service_does(shape, model):
    assert shape.fields == model.model_fields.keys()
    assert {alias: shape.field_named(alias) for alias in model.aliases} == model.aliases
