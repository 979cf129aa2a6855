"""The dialogs in which a person writes for a study's report."""

from gettext import gettext as _

from controller.ageing.departures import StudyDeparture
from controller.ageing.notes import Topic, assess, notes, write_notes
from controller.workspace import Workspace
from db.studies.study import Study
from tui.screens.dialogs import FormDialog
from tui.views.study_notes import topic_titles
from tui.widgets.fields import Field, operator_field
from tui.widgets.form import Values


class _WritingDialog(FormDialog):
    DEFAULT_CSS = "_WritingDialog.wide > .dialog { width: 90%; }"  # its fields hold sentences


def notes_dialog(workspace: Workspace, study: Study) -> FormDialog:
    labels = {
        Topic.PURPOSE: "" if study.plan.purpose else _("Purpose"),
        Topic.CRITERION: "" if study.plan.criterion else _("A failure is"),
        Topic.STRESSES: _("Why these stresses"),
        Topic.PARAMETER: _("Why this parameter"),
        Topic.FAILURES: _("Failure analysis"),
        Topic.ANALYSIS: _("Discussion"),
        Topic.CONCLUSION: _("Conclusion"),
    }
    written = {topic: event.detail["text"] for topic, event in notes(study).items()}
    fields = [
        Field(topic.value, label, str, written.get(topic, ""), topic_titles()[topic], wide=True)
        for topic, label in labels.items()
        if label
    ]

    def save(values: Values) -> None:
        texts = {Topic(each.name): values[each.name] for each in fields}
        workspace.operator, at = values["operator"], workspace.ageing_clock.now()
        write_notes(workspace.record, study.procedure.id, texts, at=at, operator=values["operator"])

    intro = _("Each text is printed with your name. An earlier one stays in the record.")
    fields_and_name = [*fields, operator_field(workspace.operator)]
    return _WritingDialog(_("Write for the report"), fields_and_name, save, intro=intro)


def assessment_dialog(workspace: Workspace, study: Study, departure: StudyDeparture) -> FormDialog:
    def save(values: Values) -> None:
        workspace.operator, at = values["operator"], workspace.ageing_clock.now()
        assess(workspace.record, study.procedure.id, departure, at=at, **values)

    hint = _("What it does to the result. The report prints this beside the departure.")
    fields = [Field("text", _("Effect"), hint=hint, wide=True), operator_field(workspace.operator)]
    return _WritingDialog(_("Assess a departure"), fields, save, intro=departure.text)
