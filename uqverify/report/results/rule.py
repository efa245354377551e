"""A quadrature rule. Its JSON is a file format, and is in `files.rule_formats`."""

from uqverify.files.rule_formats import columns, describe
from uqverify.quadrature.rule import Rule
from uqverify.report.document import Document, Number, Paragraph, Section, Table
from uqverify.report.layout import signed


def rule_document(rule: Rule) -> Document:
    rows = [
        [Number(signed(x)) for x in [*point, weight]] for point, weight in zip(*rule.decimals(), strict=True)
    ]
    subject = Section("The rule", [Paragraph(sentence, "prose") for sentence in describe(rule)])
    table = Table([*map(signed, columns(rule))], rows)
    return Document(f"{rule.name} rule", [subject], [Section("Nodes and weights", [table])])
