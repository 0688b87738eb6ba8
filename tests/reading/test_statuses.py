"""Finished jobs get a warning, whose option leaves out just those."""

import pytest
from table_cases import csv, offered, workbook

import smsp


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Status", ["Done", "Open", "In progress"]),
        ("Order Status", ["COMPLETED", "", ""]),
        ("MO status", ["Completed late", "Not done", "Completed partly"]),
        ("State", ["40 - Finished", "10 - Created", "10 - Created"]),
        ("Auftragsstatus", ["erledigt", "offen", "nicht erledigt"]),
        ("État", ["Terminé", "À faire", "En cours"]),
        ("Estado del pedido", ["Finalizada", "Pendiente", "Pendiente"]),
        ("Situação", ["Concluído", "Em andamento", "Aberto"]),
        ("Stato lavorazione", ["Completato", "Da fare", "Da fare"]),
        ("Stan", ["Done", "To do", "Open"]),
        ("Done?", ["TRUE", "FALSE", "FALSE"]),
        ("Done", ["x", "", ""]),
        ("% Complete", ["100%", "50%", "0%"]),
        ("Actual finish", ["2027-01-02", "", ""]),
    ],
)
def test_the_offered_option_leaves_out_the_finished_job(header, cells):
    table = csv(f"job,p,d,{header}|" + "|".join(f"{job},1,9,{cell}" for job, cell in zip("ABC", cells, strict=True)))
    instance = smsp.read(table)
    (warning,) = instance.warnings
    assert (len(instance), "1 of 3 jobs as finished" in warning) == (3, True)
    (keywords,) = offered(warning)
    open_jobs = smsp.read(table, **keywords)
    assert (open_jobs.names, open_jobs.warnings) == (("B", "C"), ())


def test_a_workbook_holds_a_hundred_percent_as_one():
    book = workbook(Jobs=[["job", "p", "% done"], ["A", 1, 1], ["B", 1, 0.5], ["C", 1, 0]])
    (keywords,) = offered(smsp.read(book).warnings[0])
    assert smsp.read(book, **keywords).names == ("B", "C")


@pytest.mark.parametrize(
    "text",
    [
        "Status|A,1,Open|B,2,On hold",
        "Status|A,1,Partially completed|B,2,Setup done",
        "Material status|A,1,Delivered|B,2,Ordered",
        "Type|A,1,Finished|B,2,Semi-finished",
        "Finish|A,1,matt|B,2,gloss",
        "Notes|A,1,Done|B,2,",
    ],
)
def test_other_states_are_quiet(text):
    assert smsp.read(csv(f"job,p,{text}")).warnings == ()


def test_a_misspelt_exclusion_does_not_silence_it():
    (warning,) = smsp.read(csv("job,p,Status|A,1,Done|B,1,Open"), where="Status!=Dne").warnings
    assert "'Done'" in warning


def test_control_characters_are_not_passed_on():
    (warning,) = smsp.read(csv("job,p,Status|A,1,Done\x1b|B,1,\x1b[31m")).warnings
    assert warning.isprintable()
