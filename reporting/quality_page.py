from carbonclear.findings import Finding


def render_quality_report(study: str, findings: list[Finding], data_docs_link: str | None) -> str:
    return ""
