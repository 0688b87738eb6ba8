"""A digest of what a result answers, by which --resume tells whether it still holds."""

from __future__ import annotations

import hashlib
import json

from smsp._batch.work import Work
from smsp._model.instance import Instance
from smsp._model.options import DEFAULTS
from smsp._writing import instance_json

DIGITS = 16
# A result names its objective, and a batch may move to a machine with other cores.
_LEFT_OUT = ("objective", "threads")


def fingerprint(instance: Instance, work: Work) -> str:
    """Covers the instance as it was read, its plan, the command, and the options that are not at their defaults."""
    options = {
        name: value for name, value in work.options.items() if name not in _LEFT_OUT and value != vars(DEFAULTS)[name]
    }
    if (plan := instance._provenance.plan) is not None:
        options["start"] = [plan.names, plan.starts, plan.ends]
        if plan.skipped:
            options["skipped"] = plan.skipped
    digest = hashlib.sha256(json.dumps([work.command, options], sort_keys=True).encode())
    for piece in instance_json(instance):
        digest.update(piece.encode())
    return digest.hexdigest()[:DIGITS]
