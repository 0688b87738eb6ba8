"""The words that headers use for each field and unit, in English and Portuguese.

Case, accents, spacing, plurals and small words such as "of" and "de" do not matter. A field lists its phrases in
ranks: a column named by an earlier rank wins over one named by a later rank.
"""

from itertools import product


def _phrases(text: str) -> list[str]:
    """Expands "due date|day|, d" to "due date", "due day", "due" and "d"."""
    return [
        " ".join(words)
        for pattern in text.split(",")
        for words in product(*(word.split("|") for word in pattern.split()))
    ]


_JOB_NAMES = [
    _phrases(
        "job|task id|name|code|no|nr|number|num|ref|index|, nome|codigo|cod|id|numero|no| tarefa|trabalho|job,"
        "operation|activity|operacao|atividade"
    ),
    _phrases(
        "work|production|sales| order id|name|code|no|nr|number|num|ref|, numero|no|codigo| pedido|ordem,"
        "ordem producao|servico, id|name|nome|code|codigo|identifier|wo|op"
    ),
    _phrases(
        "j|i|n|no|nr|number|numero|index|ref|reference|label|description|descricao,"
        "item|part|product|batch|lot|sku|project id|name|code|no|number|, peca|produto|lote|projeto|servico"
    ),
]

JOB_WORDS = {
    "job": _JOB_NAMES,
    "processing_time": [
        _phrases(
            "job|task| processing|process|proc|run|running|execution|exec|machining|production|operation time,"
            "job|task|estimated|est|planned|processing| duration, processing|proc|dur|p|pj|pi|pt|ptime,"
            "tempo|duracao processamento|processo|proc|execucao|producao|operacao|usinagem|fabricacao,"
            "duracao estimada|prevista|tarefa|, processamento"
        ),
        _phrases(
            "job|task|machine|work|service|burst|cycle|estimated| time, time needed|required, job| length,"
            "run|work|machine|effort|workload, tempo maquina|servico|ciclo|estimado|previsto|"
        ),
    ],
    "release_date": [
        _phrases(
            "job| release|released|ready|arrival|arrive|available|availability date|time|datetime|day|from|at|on|,"
            "date|time released|release|available|ready|arrival, earliest start date|time|, not before, r|rj|ri|rel,"
            "rel date|time, data|tempo|instante|hora|horario|dia| liberacao|chegada|disponibilidade|lancamento,"
            "data|hora| disponivel, disponivel partir|desde, liberado|liberada, inicio mais cedo"
        ),
    ],
    "weight": [
        _phrases(
            "job|task|priority|tardiness|tardy|lateness|late|delay| weight, w|wj|wi|wgt|weighting,"
            "tardiness|tardy|lateness|late|delay cost|penalty|rate, peso tarefa|atraso|, ponderacao,"
            "custo|multa|penalidade atraso"
        ),
        _phrases("penalty|beta|wt|penalidade|multa, holding|waiting cost, cost per hour|day|minute, custo espera"),
    ],
    "due_date": [
        _phrases(
            "job| due date|time|datetime|day|by|on|at|, date due, d|dj|di|dd,"
            "data|prazo|tempo|hora entrega|vencimento, data devida, vencimento"
        ),
        _phrases("delivery|promised|promise date, required|need|needed by, prazo|entrega, data prometida"),
    ],
    "deadline": [
        _phrases(
            "hard| deadline date|time|, latest end|finish|completion date|time|, must finish|end by, dl|dbar,"
            "data|prazo|hora|tempo limite, prazo final|maximo|fatal"
        ),
    ],
    "earliness_weight": [
        _phrases("earliness|early weight|cost|penalty|rate, ew, peso|custo|multa|penalidade antecipacao|adiantamento"),
        _phrases("earliness|alpha|ej|antecipacao"),
    ],
}

SCHEDULE_WORDS = {
    "job": _JOB_NAMES,
    "start": [
        _phrases(
            "planned|scheduled| start|starting|started|begin date|time|datetime|at|on|, s|sj|si,"
            "data|hora|horario|tempo|instante| inicio|comeco"
        ),
        _phrases("from|time|t"),
    ],
    "end": [
        _phrases(
            "planned|scheduled| end|ending|finish|finished|completion date|time|datetime|at|on|, c|cj|ci,"
            "data|hora|horario|tempo|instante| fim|termino|conclusao"
        ),
        _phrases("to|until|stop|ate"),
    ],
    "position": [_phrases("position|pos|sequence|seq|rank|step no|number|, run|running order, posicao|sequencia")],
}

# Columns that may hold a field, but only the user can say so.
DOUBTFUL_WORDS = {
    "weight": _phrases(
        "job| priority|prio|importance|urgency|rank level|, cost|value, prioridade|importancia|urgencia|custo|valor"
    ),
    "release_date": _phrases("start|order| date, start time|, data inicio|pedido|, inicio"),
}

UNIT_WORDS = {
    "seconds": _phrases("s|sec|secs|second|seconds|seg|segs|segundo|segundos"),
    "minutes": _phrases("min|mins|minute|minutes|minuto|minutos"),
    "hours": _phrases("h|hr|hrs|hs|hour|hours|hora|horas"),
    "days": _phrases("d|day|days|dia|dias"),
    "weeks": _phrases("wk|wks|week|weeks|semana|semanas"),
    # These cannot be converted. They are known so that they are not mixed with other units.
    "milliseconds": _phrases("ms|milliseconds|milissegundos"),
    "shifts": _phrases("shift|shifts|turno|turnos"),
    "working days": _phrases("working|business|work days, workdays, dias uteis"),
    "months": _phrases("month|months|mes|meses"),
    "years": _phrases("year|years|ano|anos"),
}

MASS_UNITS = _phrases("kg|kgs|g|lb|lbs|t|ton|tons|tonnes|toneladas|oz")
