"""A quadrature rule. Its JSON is a file format, and is in `files.rule_formats`."""

from uqverify.files.rule_formats import columns, describe
from uqverify.quadrature.rule import Rule
from uqverify.report import document as doc
from uqverify.report.layout import signed


def rule_document(rule: Rule) -> doc.Document:
    rows = [
        [doc.Number(signed(x)) for x in [*point, weight]]
        for point, weight in zip(*rule.decimals(), strict=True)
    ]
    subject = doc.Section("The rule", [doc.Paragraph(sentence, "prose") for sentence in describe(rule)])
    table = doc.Table([*map(signed, columns(rule))], rows)
    return doc.Document(f"{rule.name} rule", [subject], [doc.Section("Nodes and weights", [table])])
