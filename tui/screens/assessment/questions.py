"""What a campaign asks of its operator."""

from gettext import gettext as _

from analysis.sensitivity.gjb.outlook import step_advice, suggestion
from controller.assessment.campaign import Campaign, Role
from controller.assessment.conduct import abandon, next_run, proposed_start_and_step, report_check
from controller.assessment.settings import StartAndStep
from controller.workspace import Workspace
from tui.screens.dialogs import FormDialog
from tui.views.campaign import title
from tui.views.formats import exact, with_unit
from tui.widgets.fields import REASON_FIELD, Field, number, positive
from tui.widgets.form import Values


def start_and_step_fields(unit: str) -> list[Field]:
    start = _("The level at which about half the items fire.")
    step = _("A little under one standard deviation. On a log scale, a ratio such as 1.05.")
    return [
        Field("start", with_unit(_("Start level"), unit), number, hint=start),
        Field("step", _("Step"), positive, hint=step),
    ]


def start_and_step(workspace: Workspace, campaign: Campaign) -> FormDialog:
    """Saving it starts the group."""

    def start(values: Values) -> None:
        cycle = workspace.require_cycle()
        next_run(cycle, workspace.config, campaign.id, workspace.operator, StartAndStep(**values))

    stimulus, last = campaign.settings.stimulus, campaign.followed[-1]
    said = [_("The start and the step of this group may be chosen.")]
    if last.estimate and (suggested := suggestion(last.estimate, stimulus.grid)):
        said.append(
            _("{name} suggests a start of {start} and a step of {step}.").format(
                name=title(last.role),
                start=exact(suggested[0], stimulus.unit),
                step=exact(suggested[1]),
            )
        )
    elif last.estimate and (advice := step_advice(last.estimate)):
        said.append(advice)
    return FormDialog(
        title(Role.due_in(campaign.progress)),
        start_and_step_fields(stimulus.unit),
        start,
        intro=" ".join(said),
        typed={
            name: exact(value) for name, value in vars(proposed_start_and_step(campaign)).items()
        },
        verb=_("Start"),
    )


def equipment_check(workspace: Workspace, campaign: Campaign) -> FormDialog:
    def save(values: Values) -> None:
        at, operator = workspace.clock.now(), workspace.operator
        report_check(workspace.record, campaign.id, at=at, operator=operator, **values)

    fields = [
        Field(
            "fault",
            _("Systematic error"),
            lambda typed: typed == "found",
            choices=[("none", _("none: replace one group")), ("found", _("found: redo all three"))],
        ),
        Field("reason", _("What was checked"), hint=_("And what was found, for the report.")),
    ]
    intro = _("This is asked once. If the scales disagree again, the method does not apply.")
    return FormDialog(_("Equipment check"), fields, save, intro=intro)


def abandonment(workspace: Workspace, campaign: Campaign) -> FormDialog:
    def save(values: Values) -> None:
        at, operator = workspace.clock.now(), workspace.operator
        abandon(workspace.record, campaign.id, at=at, operator=operator, **values)

    intro = _("It ends for good, with no conclusion. To go on another day, just leave the screen.")
    return FormDialog(
        _("Abandon this assessment"),
        [REASON_FIELD],
        save,
        intro=intro,
        verb=_("Abandon"),
        dangerous=True,
    )
