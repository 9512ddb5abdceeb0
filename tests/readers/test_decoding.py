import pytest
from readers.saving import notes, read, refusal

from evenhand import InputError
from evenhand.readers.files.decoding import decode
from evenhand.readers.files.source import Upload, read_json


def table(name):
    return f"Name,Piano,Clock\n{name},5,3\n"


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_option(codec):
    assert read(table("Zoë 李").encode(codec)).agents == ("Zoë 李",)
    assert read_json(Upload("r.json", '{"Zoë": 1}'.encode(codec))) == {"Zoë": 1}


@pytest.mark.parametrize("name", ["Zoë", "Þórður", "Conceição", "O’Neil – €", "Sœur à Noël"])
def test_western_text_is_read_and_noted(name):
    assert read(table(name).encode("cp1252")).agents == (name,)
    assert "cp1252" in notes(table(name).encode("cp1252"))


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("Юлия", "cp1251"),
        ("Michał", "cp1250"),
        ("דנה", "cp1255"),
        ("山田", "cp932"),
        ("김민", "cp949"),
    ],
)
def test_other_code_pages_are_offered_and_not_guessed(name, codec):
    content = table(name).encode(codec)
    assert f'{codec} for "{name}"' in str(refusal(content))
    assert read(content, encoding=codec).agents == (name,)


def test_a_stray_byte_in_utf8_is_placed():
    assert "line 3" in str(refusal(table("Zoë Müller").encode() + b"Ren\xe9,1,2\n"))


def test_a_binary_file_is_not_a_table():
    assert "not text" in str(refusal(bytes(range(256)) * 4 + bytes(9)))


def cautions(text, codec):
    found = []
    decode(text.encode(codec), "bids.csv", None, found)
    return [note for note in found if note.level == "question"]


MISTAKEN = {
    "cp1250": "Jiří,Dvořák,Kučera,Němec,Růžička,Ondřej,Soňa,Čapek,Kovář,Černý,Přemysl,Kateřina,"
    "Petrović,Kamiński,Erdős,Gergő,Mădălina,Grażyna,Věra,Kočka,Řezníček,Vojtěch,Lukáč,Šťastný",
    "cp1254": "Y\u0131lmaz,Şahin,Doğan,Ayşe,İpek,Çağla,Bar\u0131ş,Iş\u0131k,Öztürk Oğuz",
    "mac_roman": "José,Müller,Zoë,François,Núñez,Jörg,Käthe,García,Émile,Søren,Ramón,Peña,Håkan,"
    "Hélène,Özil,Martín,Raúl,Björn,Rémi,Díaz,O’Neil,López,João,Weiß,Sánchez,Chloé,Günter,Inês",
}
WESTERN = (
    "José,Müller,Zoë,François,Núñez,Jörg,García,Émile,Søren,Høeg,Bjørn,Øystein,Møller,Peña,Håkan,"
    "Hélène,Irène,Molière,poète,Thérèse,Niccolò,Lunedì,Gesù,Camões,João,Magalhães,Weiß,Þórður,"
    "Guðrún,O’Neil,d’Arc,l’école,qu’il,Ann’s,don’t,Mon–Fri,9–10,Història,Œuvre,cœur,Août,Anaïs,"
    "Miloš,Šimon,Žofia,¿Qué?,Ærø,aujourd’hui,dell’arte,Jürgen Köhler,Conceição,Sørensen,Brontë"
)


@pytest.mark.parametrize("codec", MISTAKEN)
def test_lookalike_code_pages_are_not_passed_off_as_western(codec):
    for name in MISTAKEN[codec].split(","):
        try:
            (told,) = cautions(table(name), codec)
        except InputError as error:
            told = str(error)
        assert codec in told and name in told


def test_western_names_raise_no_doubt():
    names = WESTERN.split(",")
    assert [name for name in names if cautions(table(name), "cp1252")] == []
    assert cautions("\n".join(names), "cp1252") == []
