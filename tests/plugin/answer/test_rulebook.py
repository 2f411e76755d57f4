"""What is declared is also answered."""

from qgis.core import QgsApplication

from pushpull.algorithms.answer.questions import QUESTIONS
from pushpull.algorithms.answer.rules.rulebook import KINDS
from pushpull.algorithms.declare.rules import RULES


def test_every_rule_in_the_dialog_is_applied():
    assert tuple(kind.declared for kind in KINDS) == RULES


def test_a_rule_names_its_own_parameters():
    for rule in RULES:
        first, *others = (definition.name() for definition in rule.definitions())
        assert first == rule.name
        assert not rule.entries or rule.entries in others


def test_every_algorithm_has_its_question():
    provider = QgsApplication.processingRegistry().providerById("pushpull")
    assert {algorithm.name() for algorithm in provider.algorithms()} == set(QUESTIONS)
