import subprocess
import sys

from controller.kinds import RULES
from db.procedures import Kind
from tui.kinds import KINDS


def test_every_kind_is_declared():
    assert set(KINDS) == set(RULES) == set(Kind)


def test_the_declarations_load_no_screen_or_analysis():
    program = "import sys, controller.kinds, tui.kinds"
    program += "; sys.exit(bool({'textual', 'scipy'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", program], check=True)
