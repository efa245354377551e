"""The verdict of `check sample`."""

from dataclasses import replace
from pathlib import PurePath

from uqverify.checks.quantities.sample.check import SampleVerdict
from uqverify.report import document as doc
from uqverify.report.results.fields import Fields, attributes
from uqverify.report.results.verdict import verdict_document, verdict_fields


def sample_document(name: str, verdict: SampleVerdict) -> doc.Document:
    def figures() -> list[doc.Block]:
        from uqverify.report.explorers.samples import sample_figures

        return sample_figures(verdict)

    document = verdict_document(verdict)
    subject = []
    if verdict.reading:
        subject.append(doc.Section("The file", [doc.Paragraph(f"{name}: {' '.join(verdict.reading)}")]))
    title = f"{document.title} in {PurePath(name).name}"
    return replace(document, title=title, subject=subject, body=[*document.body, doc.Detail(figures)])


def sample_fields(verdict: SampleVerdict) -> Fields:
    return {
        **verdict_fields(verdict),
        **attributes(verdict, "points", "design", "false_alarm_rate"),
        "inputs": {name: repr(law) for name, law in verdict.inputs.items()},
        "detectable": dict(verdict.detectable),
        "reading": list(verdict.reading),
    }
