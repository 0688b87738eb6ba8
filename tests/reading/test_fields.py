import pytest

import smsp
from smsp._reading.cells import words
from smsp._reading.cells.headers import Vocabulary

HEADERS = {
    "job": ["Job ID", "TASK", "Work order", "Order No.", "Nº do pedido", "Ordem de Produção", "name"],
    "processing_time": [
        *("Processing Time", "processingTime", "processing_times", "p_j", "$p_{j}$", "p(j)", "Proc. time [min]"),
        *("Duration in hours", "duration_h", "Hours", "Duração (dias)", "TEMPO DE EXECUÇÃO", "Processing time p_j"),
    ],
    "release_date": [
        "r",
        "Ready time",
        "Available from",
        "Earliest start",
        "Data de liberação",
        "Disponível a partir de",
    ],
    "weight": ["w_j", "Weights", "Peso", "Tardiness cost", "Weight (1-10)", "Priority weight"],
    "due_date": ["d", "Due", "due-date", "Due day", "Data de entrega", "Prazo"],
    "deadline": ["Deadline", "Latest finish", "Data limite"],
    "earliness_weight": ["Earliness weight", "Early penalty", "Custo de antecipação"],
}
FOREIGN = {
    "job": "Trabajo, N° OF, Tâche, Auftragsnummer, Commessa",
    "processing_time": "Duración, Durée d'usinage, Temps de traitement, Bearbeitungszeit [Std], Ore, Durata (gg)",
    "release_date": "Fecha de llegada, Date de disponibilité, Verfügbar ab, Data di rilascio",
    "weight": "Ponderación, Poids, Gewichtung, Penale di ritardo",
    "due_date": "Fecha de vencimiento, Date d'échéance, Fälligkeitsdatum, Liefertermin, Scadenza",
    "deadline": "Fecha límite, Date butoir, Spätestes Ende, Termine ultimo",
    "tail": "q, Tail, Nachlaufzeit",
    "may_pause": "May pause?, Pode pausar, Interrumpible, Pause autorisée, Unterbrechbar, Interrompibile",
    "predecessors": "Depends on, Predecessoras, Predecesores, Prédécesseurs, Vorgänger, Predecessori",
    "fixed_start": "Pinned start, Início fixo, Inicio fijo, Début imposé, Fester Start, Inizio fisso",
    "family": "Product family, Família, Famille, Rüstgruppe, Famiglia",
    "setup_time": "Set-up (min), Changeover minutes, Tiempo de cambio, Temps de réglage, Rüstzeit, Attrezzaggio",
}
HEADERS |= {field: HEADERS.get(field, []) + FOREIGN[field].split(", ") for field in FOREIGN}


@pytest.mark.parametrize(("field", "header"), [(field, text) for field, texts in HEADERS.items() for text in texts])
def test_usual_headers(field, header):
    assert Vocabulary.of_jobs({}).match(header).field == field


def test_no_phrase_belongs_to_two_fields():
    vocabulary = Vocabulary.of_jobs({})
    for field, phrases in words.section("jobs").items():
        assert {phrase: vocabulary.match(phrase).field for phrase in phrases} == dict.fromkeys(phrases, field)


def test_two_columns_for_one_field():
    data = b"job,duration,processing_time\nA,3,4\n"
    with pytest.raises(smsp.InputError, match=r"both 'duration' and 'processing_time' .*--column processing_time="):
        smsp.read(data)
    assert smsp.read(data, column={"processing_time": "Duration"}).processing_times.tolist() == [3]


def test_plain_word_wins_over_a_vague_one():
    instance = smsp.read(b"Product,Job,Time,Duration\nbolt,A,9,3\n")
    assert (instance.names, instance.processing_times.tolist()) == (("A",), [3])


def test_chosen_column_finds_the_header_and_its_unit():
    data = b"Plan\nWhat;Oven (min);Release (h)\nA;30;1\n"
    assert smsp.read(data, column={"processing_time": "oven"}) == smsp.Instance([30], [60], names=["A"])
    with pytest.raises(smsp.InputError, match=r"no processing_time column among 'What', 'Oven \(min\)'"):
        smsp.read(data)
    with pytest.raises(smsp.InputError, match="no column 'Kiln' for processing_time"):
        smsp.read(data, column={"processing_time": "Kiln"})


def test_field_can_be_switched_off():
    instance = smsp.read(b"job,p,weight\nA,3,9\n", column={"weight": "", "job": None})
    assert instance == smsp.Instance([3])
    assert instance.extra == {"job": ("A",), "weight": ("9",)}


def test_repeated_names():
    data = b"job,p\nA,1\nA (2),2\nA,3\n"
    with pytest.raises(smsp.InputError, match=r"row 4, .*'A' is repeated from row 2.*--number-duplicates"):
        smsp.read(data)
    assert smsp.read(data, number_duplicates=True).names == ("A", "A (2)", "A (3)")
    assert smsp.read(b"product,p\nbolt,1\nbolt,2\n").names == ("J1", "J2")


def test_due_dates_may_be_negative_or_absent():
    instance = smsp.read(b"p,due_date,deadline,earliness_weight\n1,-3,,2\n2,,9,0\n3,n/a,-,1\n")
    expected = smsp.Instance(
        [1, 2, 3], due_dates=[-3, None, None], deadlines=[None, 9, None], earliness_weights=[2, 0, 1]
    )
    assert instance == expected


def test_empty_column_is_ignored_but_an_empty_cell_is_not():
    assert "'release' (empty)" in smsp.read(b"p,release\n1,\n2,\n").notes[1]
    with pytest.raises(smsp.InputError, match="row 3, column 'release': release_date is missing"):
        smsp.read(b"p,release\n1,4\n2,\n")
