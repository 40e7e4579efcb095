"""Work that many tests would repeat to the letter is done once in each test process."""

from dataclasses import replace
from pathlib import Path

from carbonclear.quality.runner import findings_of, results_of

_results = {}


def suites_once(suites, data_docs):
    """Great Expectations' real results, but no expectation is run again on equal values.

    It writes no Data Docs. A test of those asks for the fixture `whole_gate`.
    """
    questions = [[_question(suite, rule) for rule in suite.rules] for suite in suites]
    asked, new = set(_results), []
    for suite, its_questions in zip(suites, questions, strict=True):
        rules = {q: r for q, r in zip(its_questions, suite.rules, strict=True) if q not in asked}
        asked.update(rules)
        if rules:
            new.append((rules, replace(suite, rules=list(rules.values()))))
    if new:
        answers = results_of([suite for _, suite in new], None)
        for (rules, _), results in zip(new, answers, strict=True):
            _results.update(zip(rules, results, strict=True))
    if data_docs:
        Path(data_docs).mkdir(parents=True, exist_ok=True)
    return [
        finding
        for suite, its_questions in zip(suites, questions, strict=True)
        for rule, question in zip(suite.rules, its_questions, strict=True)
        for finding in findings_of(suite, rule, _results[question])
    ]


def _question(suite, rule):
    """All that a result depends on. The names of the suite and of the column are no part of it."""
    expectation = type(rule.expectation), rule.expectation.json(exclude={"column"})
    column = getattr(rule.expectation, "column", None)
    if column is None:
        return expectation, suite.batch.height
    return expectation, suite.batch[column].dtype, suite.batch[column].hash().to_numpy().tobytes()
