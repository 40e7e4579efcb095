"""Work that many tests would repeat to the letter is done once in each test process."""

import hashlib
from pathlib import Path

from carbonclear.quality.runner import run_suites

_passed = {}


def suites_once(suites, data_docs):
    """Great Expectations' real findings, but a suite that passed is not run again on equal rows.

    It writes no Data Docs. A test of those asks for the fixture `whole_gate`.
    """
    findings = []
    for suite in suites:
        rules = [(rule.expects, rule.severity, rule.expectation.json()) for rule in suite.rules]
        table = suite.table and (suite.table.file, suite.table.headers, suite.table.required)
        content = repr(
            (suite.name, rules, table, suite.batch.columns, suite.batch.hash_rows().to_list())
        )
        key = hashlib.sha256(content.encode()).digest()
        found = _passed.get(key) or run_suites([suite], None)
        if all(finding.passed for finding in found):
            _passed[key] = found
        findings += found
    if data_docs:
        Path(data_docs).mkdir(parents=True, exist_ok=True)
    return findings
