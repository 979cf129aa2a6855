"""The distributions as people name them. Options, JSON and the record use the English names."""

from gettext import gettext as _

DISTRIBUTION_NAMES = {
    "normal": _("normal"),
    "lognormal": _("lognormal"),
    "logistic": _("logistic"),
    "loglogistic": _("loglogistic"),
}
